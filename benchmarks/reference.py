"""Values from an independent float64 implementation of the paper's scenarios, good to about 0.005
nats.
"""

from typing import Any

from bedcore.scenarios.published import AVO_TEN

MARMOUSI = {"model": "marmousi2"}
BROAD = MARMOUSI | {"prior": "broad"}
CO2_QUESTIONS = ("all", "saturation", "above:0.1", "above:0.9")
CO2_TABLE = {
    (1666, 2333): (1.073, 0.568, 0.114, 0.092),
    (2452, 2687): (1.525, 0.625, 0.098, 0.106),
    (2197, 2334): (1.324, 0.714, 0.125, 0.106),
    (2109, 2188): (1.014, 0.673, 0.136, 0.102),
    (2109, 2464): (1.340, 0.682, 0.130, 0.112),
}

# (scenario, options, design, EIG)
VALUES: list[tuple[str, dict[str, Any], tuple[float, ...], float]] = [
    ("source-location", MARMOUSI, (7311,), 2.222),
    ("source-location", MARMOUSI, (10184,), 1.280),
    ("source-location", MARMOUSI, (7311, 9984), 2.990),
    ("source-location", MARMOUSI, (6400, 13100), 2.698),
    ("source-location", MARMOUSI, (7250, 9000, 9700, 11450), 3.647),
    ("source-location", MARMOUSI, (6174, 8580, 9650, 11120), 3.656),
    ("source-location", MARMOUSI, (7444, 10652, 9382, 16400), 3.605),
    ("source-location", MARMOUSI | {"noise_profile": "wells"}, (7444, 11722), 2.830),
    ("source-location", BROAD, (7511,), 2.474),
    ("source-location", BROAD | {"question": "epicentre"}, (7377,), 2.186),
    ("source-location", BROAD | {"question": "depth"}, (10184,), 0.308),
    ("avo", {}, (1040,), 1.428),
    ("avo", {}, (500, 1500), 0.734),
    ("avo", {}, (750, 1250), 1.270),
    ("avo", {}, (971, 1193), 1.944),
    ("avo", {"estimator": "dn"}, (971, 1193), 3.365),
    ("avo", {}, (967, 1126), 1.980),
    *(
        ("avo", {}, design, eig)
        for design, eig in zip(AVO_TEN.values(), (1.866, 2.820, 2.955, 3.233), strict=True)
    ),
    ("avo", {}, (879, 932, 967, 1020, 1055, 1090, 1126, 1196, 1284, 1442), 3.244),
    *(
        ("co2", {"question": question}, design, eig)
        for design, row in CO2_TABLE.items()
        for question, eig in zip(CO2_QUESTIONS, row, strict=True)
    ),
    ("co2", {"question": "above:0.1"}, (2040, 2119), 0.139),
    ("co2", {"question": "above:0.9"}, (2138, 2452), 0.112),
    ("dn-failure", {}, (8372, 8447), 1.568),
    ("dn-failure", {}, (9424, 13783), 1.359),
    ("dn-failure", {"estimator": "dn"}, (9424, 13783), 2.457),
    ("dn-failure", {}, (4990, 10025), 1.403),
    ("dn-failure", {}, (30, 14985), 1.054),
]

# (scenario, options, the design that exact construction gives)
DESIGNS = [
    ("source-location", MARMOUSI, (7311,)),
    ("source-location", MARMOUSI, (7311, 9984)),
    ("source-location", MARMOUSI | {"estimator": "dn"}, (7444, 10652, 9382, 16400)),
    ("source-location", MARMOUSI | {"noise_profile": "wells"}, (7444, 11722)),
    ("source-location", BROAD, (7511,)),
    ("source-location", BROAD | {"question": "epicentre"}, (7377,)),
    ("source-location", BROAD | {"question": "depth"}, (10184,)),
    ("avo", {}, (971, 1193)),
    ("avo", {}, AVO_TEN["The paper's best"]),
    ("co2", {}, (2452, 2667)),
    ("co2", {"question": "saturation"}, (2197, 2334)),
    ("co2", {"question": "above:0.1"}, (2040, 2119)),
    ("co2", {"question": "above:0.9"}, (2138, 2452)),
    ("dn-failure", {}, (8372, 8447)),
    ("dn-failure", {"estimator": "dn"}, (9424, 13783)),
]

# Low noise, by brute force on millions of prior samples: good to about 0.02 nats and 2%.
# (scenario, options, design, EIG, errors)
SHARP: list[tuple[str, dict[str, Any], tuple[float, ...], float, tuple[float, ...]]] = [
    (
        "source-location",
        {"noise": 0.002},
        (7250, 8000, 9000, 9700, 11450, 12500),
        8.222,
        (4.8467, 7.1343),
    ),
    (
        "source-location",
        {"noise": 0.002},
        (6000, 6900, 7800, 8700, 9600, 10500, 11400, 12300, 13200, 14100),
        8.754,
        (3.678, 5.3947),
    ),
    ("dn-failure", {"noise": 0.01}, (3000, 6000, 8400, 11000, 14000), 6.031, (13.1747, 16.625)),
    ("co2", {"noise": 0.005}, (1500, 1800, 2100, 2400, 2700, 3000, 3300, 3600), 8.112, (0.0443,)),
    (
        "co2",
        {"noise": 0.005, "question": "saturation"},
        (1500, 1800, 2100, 2400, 2700, 3000, 3300, 3600),
        1.808,
        (0.0443,),
    ),
    (
        "co2",
        {"noise": 0.01},
        (1500, 1700, 1900, 2100, 2300, 2500, 2700, 2900, 3100, 3300),
        6.787,
        (0.0466,),
    ),
    (
        "co2",
        {"noise": 0.01, "question": "saturation"},
        (1500, 1700, 1900, 2100, 2300, 2500, 2700, 2900, 3100, 3300),
        1.745,
        (0.0466,),
    ),
]
