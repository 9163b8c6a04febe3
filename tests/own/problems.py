"""Problems as users write them. `cubic`, `drug` and the three examples have reference values."""

import numpy as np
from scipy.stats import norm, uniform

import bedcore
from tests.conftest import ROOT

EXAMPLES = ROOT / "assets" / "problems"
FILE = """import numpy as np
from scipy.stats import norm, uniform
import bedcore

def signal(x, depth):
    {body}

problem = bedcore.problem(signal, {{"depth": norm(1, 1)}}, bedcore.Line(0, 2, 11), {more})
"""


def written(folder, body="return depth * x", more="noise=0.5"):
    (path := folder / "mine.py").write_text(FILE.format(body=body, more=more))
    return path


def cubic():
    """Huan and Marzouk (2013)."""
    return bedcore.problem(
        lambda x, theta: theta**3 * x**2 + theta * np.exp(-np.abs(0.2 - x)),
        {"theta": uniform(0, 1)},
        bedcore.Line(0, 1, 51),
        noise=0.01,
    )


def drug():
    """After Ryan and others (2014). Its noise depends on the parameters."""

    def concentration(x, log_a, log_e, log_v):
        a, e = np.exp(log_a), np.exp(log_e)
        return 400 / np.exp(log_v) * a / (a - e) * (np.exp(-e * x) - np.exp(-a * x))

    means = {"log_a": 0, "log_e": np.log(0.1), "log_v": np.log(20)}
    return bedcore.problem(
        concentration,
        {name: norm(mean, 0.05**0.5) for name, mean in means.items()},
        bedcore.Line(0.1, 24, 40),
        noise=lambda **given: np.sqrt(0.1 + 0.01 * concentration(**given) ** 2),
    )


def example(name):
    return bedcore.scenario(EXAMPLES / f"{name}.py")


SDS = {"a": 2.0, "b": 1.0, "c": 0.5}


def parabola(prior=None, **more):
    """Linear and Gaussian."""
    prior = {name: norm(1, sd) for name, sd in SDS.items()} if prior is None else prior
    return bedcore.problem(
        lambda x, a, b, c: a + b * x + c * x**2,
        prior,
        bedcore.Line(-2, 2, 21),
        **{"noise": 0.3} | more,
    )


def closed_form(rows, noise, covariance, asked=None, offset=None):
    """The EIG and the errors of the combinations `asked`, for data `rows` @ parameters + `offset` ×
    a free constant.
    """
    whitened, asked = (
        np.divide(rows, np.reshape(noise, (-1, 1))),
        np.eye(len(covariance)) if asked is None else asked,
    )
    if offset is not None:
        level = np.divide(offset, noise)
        whitened = whitened - np.outer(level, level @ whitened) / (level @ level)
    after = np.linalg.inv(np.linalg.inv(covariance) + whitened.T @ whitened)
    before, after = (np.dot(asked, each) @ np.transpose(asked) for each in (covariance, after))
    return 0.5 * np.log(np.linalg.det(before) / np.linalg.det(after)), np.sqrt(np.diag(after))
