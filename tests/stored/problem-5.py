"""When should a cooling rod be read?"""

import numpy as np
from scipy.stats import norm, uniform

import bedcore


def cooling(x, start, rate, room):
    return room + (start - room) * np.exp(-rate * x)


problem = bedcore.problem(
    cooling,
    prior={"start": norm(80, 5), "rate": uniform(0.1, 0.2)},
    space=bedcore.Line(0, 20, 41),
    noise=0.5,
    sliders={"room": bedcore.Slider(20, 0, 40)},
    questions={"fast": lambda rate: rate > 0.2},
    titles={"x": "Time", "receiver": "reading"},
    units={"x": "min", "data": "°C", "room": "°C", "start": "°C", "rate": "1/min"},
)
