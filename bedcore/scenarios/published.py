"""Designs from Strutz and Curtis (2023), in metres. Pages score them live; no EIG is stored
here.
"""

import numpy as np

AVO_TEN = {
    "Even, 100 to 3,500 m": tuple(np.linspace(100, 3500, 10).tolist()),
    "Even, 500 to 1,500 m": tuple(np.linspace(500, 1500, 10).tolist()),
    "Guest and Curtis (2009)": (775, 801, 877, 928, 1051, 1152, 1250, 1326, 1525, 1601),
    "The paper's best": (886, 937, 988, 1006, 1040, 1091, 1125, 1176, 1296, 1398),
}
AVO_TWO = {
    "Rule of thumb": (500, 1500),
    "About the critical offset": (750, 1250),
    "The paper's": (971, 1193),
}
CO2_RULE_OF_THUMB = (1666, 2333)
