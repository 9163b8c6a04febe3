"""The units in which a problem's settings are kept, in a link or a scenario file.

The problem's file may be edited after a value was kept. So the value's unit is kept with it, and
the value is used only while that unit holds.
"""

from collections.abc import Mapping
from typing import Any

from bedcore.errors import quoted
from bedcore.scenarios.base import Scenario

FACTOR, UNSTATED = "factor", "none"
"""In place of a unit: for a noise that multiplies the file's own; and for a number whose unit the
file omits.
"""
POSITIONS = ("own", "existing", "exclude", "spacing")
"""What a scenario file holds in the space's unit."""
REACH = 10
"""The factor by which the page's slider can move the noise either way."""


def noise_unit(scenario: Scenario) -> str:
    """Of the setting `noise`.

    Like the others here, it is empty for a scenario whose units never change.
    """
    if not scenario.vocabulary.is_editable:
        return ""
    if scenario.vocabulary.noise_is_factor:
        return FACTOR
    return scenario.noise_unit or UNSTATED


def editable_unit(scenario: Scenario, unit: str) -> str:
    """The `unit` of a slider, a parameter or the space, if it comes from a file that the user may
    edit.
    """
    return unit if scenario.vocabulary.is_editable else ""


def setting_units(scenario: Scenario) -> dict[str, str]:
    """Of the noise and the sliders, by name. Those without a unit are left out."""
    if not scenario.vocabulary.is_editable:
        return {}
    return {"noise": noise_unit(scenario), **scenario.vocabulary.setting_units}


def of_file(scenario: Scenario) -> dict[str, str]:
    """What a scenario file keeps: the `setting_units`, and under "x" that of the positions."""
    of_space = editable_unit(scenario, scenario.make_space().unit)
    return setting_units(scenario) | ({"x": of_space} if of_space else {})


def outdated(
    scenario: Scenario, kept_units: Mapping[str, Any], values: Mapping[str, Any]
) -> dict[str, str]:
    """The names of a scenario file's `values` whose unit has changed since, each with a sentence
    that says so.
    """
    present = of_file(scenario)
    reasons = {}
    for name, value in values.items():
        is_position = name in POSITIONS
        if is_position and not value:
            continue
        key = "x" if is_position else name
        then = str(kept_units.get(key, ""))
        if has_changed(then, present.get(key, "")):
            reasons[name] = f"The saved value of {quoted(name)} {why_reset(then, present[key])}"
    return reasons


def has_changed(then: str, now: str) -> bool:
    """Whether a number means something else now.

    To state a unit, or to stop stating it, changes no number.
    """
    if then == now or not then or not now:
        return False
    return FACTOR in (then, now) or UNSTATED not in (then, now)


def in_words(unit: str) -> str:
    """Such as "in m"."""
    if unit == FACTOR:
        return "a factor on the file's noise"
    return "in the data's unit" if unit == UNSTATED else f"in {unit}"


def why_reset(then: str, now: str) -> str:
    """Follows the name of a setting whose unit `has_changed`."""
    return f"was {in_words(then)}, and this setting is now {in_words(now)}. So it has been reset."


def how_noise_is_read(base: Scenario, noise: float) -> tuple[str, ...]:
    """For a `noise` that was kept without its unit: a remark, if no slider of the `base` scenario
    could have set it.
    """
    if not noise_unit(base) or 1 / REACH <= float(f"{noise / base.noise:.2g}") <= REACH:
        return ()
    return (
        f"The noise of {noise:g} came with no unit. It is taken to be "
        f"{in_words(noise_unit(base))}.",
    )
