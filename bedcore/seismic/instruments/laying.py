"""The course of a new cable: a few straight legs of a given whole length, on ground that the rules
allow.

A shape is a function from the unit cube to the legs' headings and lengths. Differential evolution
(Storn and Price 1997) searches that cube for the highest linearised EIG, with few channels. The
plain shapes are searched in the same way, so that a free course is chosen only if it beats them.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bedcore import progress
from bedcore.arrays import Array, Position, as_design, generator
from bedcore.errors import InputError, count_of
from bedcore.estimators import laplace
from bedcore.optimisers import Found
from bedcore.plan import Plan
from bedcore.problems.space import Places
from bedcore.runtime import clock
from bedcore.seismic.instruments import plans
from bedcore.seismic.instruments.scoring import linearised_eig, quick_eig
from bedcore.seismic.network.instruments import cable_through, fibres_in
from bedcore.seismic.network.region import wrapped
from bedcore.seismic.network.routes import Route
from bedcore.seismic.network.scenario import network_of

SHARPEST_TURN = np.radians(135)
"""A cable that doubled back on itself would count the same ground twice."""
SHORTEST_LEG = 0.1
"""As a share of the longest."""
RING_LEGS = 16
"""They make a polygon within 2% of a circle."""
POPULATION, TRIALS = 16, 90
"""The courses of one generation; and the allowed ones that are scored for each dimension of a
shape, at full effort.
"""
NEAR = 0.05
"""How far, in the unit cube, a last search starts from the best courses so far."""
GENERATIONS = 300
"""At most.

A course on barred ground is not scored, so cluttered ground takes more generations but no more
time.
"""
USUAL_ROWS = 30
"""Receivers, beyond which a score takes so long that fewer events and courses are tried."""
BARRED = 1.0
"""The least cost of a course on barred ground. Any other costs minus its EIG, and so less."""


class NoCourseError(InputError):
    """The ground has no room for so long a cable."""


class Shape(NamedTuple):
    """A family of courses."""

    dimensions: int
    legs: Callable[[Array], tuple[Array, Array]]
    """From a point of the unit cube to the turn before each leg but the first, in radians, and the
    legs' weights.
    """


def _free(legs: int) -> Shape:
    def of(unit: Array) -> tuple[Array, Array]:
        turns = SHARPEST_TURN * (2 * unit[: legs - 1] - 1)
        weights = SHORTEST_LEG + (1 - SHORTEST_LEG) * unit[legs - 1 :]
        return turns, weights

    return Shape(2 * legs - 1, of)


def _as_free(shape: Shape, unit: Array, legs: int) -> Array:
    """The `unit` point of a course with no more `legs`, as one of `_free`.

    Its last leg is cut into equal parts.
    """
    turns, weights = shape.legs(unit[1 : 1 + shape.dimensions])
    parts = legs - len(turns)
    turns = np.pad(turns, (0, parts - 1))
    weights = np.append(weights[:-1], [weights[-1] / parts] * parts)
    own = np.append(
        (turns / SHARPEST_TURN + 1) / 2,
        (weights / weights.max() - SHORTEST_LEG) / (1 - SHORTEST_LEG),
    )
    return np.concatenate([unit[:1], own.clip(0, 1), unit[1 + shape.dimensions :]])


def _corner(unit: Array) -> tuple[Array, Array]:
    """The sign of one number gives the side of the turn, and its size how far along that comes."""
    first = SHORTEST_LEG + (1 - 2 * SHORTEST_LEG) * abs(2 * unit[0] - 1)
    return np.copysign([np.pi / 2], unit[0] - 0.5), np.array([first, 1 - first])


PLAIN_SHAPES = {
    "straight": Shape(0, lambda unit: (np.empty(0), np.ones(1))),
    "L": Shape(1, _corner),
    "ring": Shape(
        0, lambda unit: (np.full(RING_LEGS - 1, 2 * np.pi / RING_LEGS), np.ones(RING_LEGS))
    ),
}


class Course(NamedTuple):
    """A `cable`, and the point of a shape's cube that gives it."""

    shape: Shape
    unit: Array
    cable: Position
    eig: float
    """As the search scores it."""


class Laying:
    """The search for one plan's cable."""

    def __init__(self, plan: Plan) -> None:
        asked = network_of(plan)
        self.length = asked.cable_length
        self.legs = round(asked.cable_legs)
        asked.make_space().require_few_channels(fibres_in(plan.existing), self.length)
        self.scenario = scenario = network_of(plans.coarsened(plan, self.length))
        self._merged = scenario.channel_spacing / asked.channel_spacing
        """How many real channels each of the search's stands for."""
        self.space = scenario.make_space()
        self.region = scenario.region
        self.seed = plan.method.seed
        self.start = self.space.point(scenario.cable_start) if scenario.cable_start else None
        self._outline = self.space.flat(self.space.bounds.outline())
        # An area that the user has set holds the cable too, unless that is to start outside it.
        self._keeps_to_area = bool(scenario.area) and (
            self.start is None or self._is_in_area(np.array([self.start]))[0]
        )
        any_cable = cable_through(
            as_design(self.space.from_flat(self.region.middle[:2] + np.eye(2)))
        )
        self._experiment = scenario.experiment([plan.existing, [any_cable]], 4096, self.seed)
        self._existing = self._experiment.places[:-1]
        self._effort = min(USUAL_ROWS / (len(self._existing) + plans.FEW_CHANNELS), 1)
        """A factor on the events and courses that are tried.

        It is below 1 beside a large network.
        """
        self._events = laplace.screening_points(self._experiment, self._effort)
        self.scored = self.evaluations = 0

    def _is_in_area(self, own: Array) -> Array:
        return self.space.bounds.holds(own, self.region.chart.geographic)

    def cable(self, shape: Shape, unit: Array) -> Position:
        """The `unit` point holds the first heading, then the shape's own numbers, and then any free
        start.
        """
        turns, weights = shape.legs(unit[1 : 1 + shape.dimensions])
        # Two rounds, so that north is no edge.
        headings = 4 * np.pi * unit[0] + np.append(0, turns.cumsum())
        steps = (self.length * weights / weights.sum())[:, None] * np.column_stack(
            [np.sin(headings), np.cos(headings)]
        )
        corners = np.vstack([[0, 0], steps.cumsum(axis=0)])
        if self.start is None:
            # It is the middle that is placed, so that turning a cable does not move it away.
            middle = np.average(corners[1:] - steps / 2, axis=0, weights=weights)
            corners += (
                self._outline.min(axis=0) + np.ptp(self._outline, axis=0) * unit[-2:] - middle
            )
        else:
            corners += self.space.flat([self.start])
        # Slopes use up cable, so it ends before its last corner.
        route = Route.through(corners, self.region.relief)
        on_map = np.linalg.norm(np.diff(route.path[:, :2], axis=0), axis=1).cumsum()
        reach = np.interp(self.length, route.distances, np.append(0, on_map))
        kept = np.append(0, np.linalg.norm(steps, axis=1).cumsum()) < reach - 1
        flat = np.vstack([corners[kept], route.at(np.array([self.length]))[:, :2]])
        geographic = self.region.chart.geographic
        own = as_design(
            wrapped(self.space.from_flat(flat).round(6 if geographic else 1), geographic)
        )
        return cable_through([self.start or own[0], *own[1:]])

    def trespass(self, cable: Position) -> float:
        """Zero for a cable that is allowed.

        For another it grows with the share of it that is on barred ground.
        """
        route = self.space.route(cable)
        scenario = self.scenario
        flat = route.at(np.linspace(0, route.length, 64))[:, :2]
        outside = ~self._is_in_area(self.space.from_flat(flat)) & self._keeps_to_area
        if not (outside.any() or self.space.barred_for(route)):
            return 0.0
        barred = self.region.barred(flat, scenario.slope, scenario.ground).values()
        return BARRED + float(np.any([outside, *barred], axis=0).mean())

    def eig(self, cable: Position) -> float:
        """Linearised, in nats."""
        channels = self.space.channels(cable)
        # A channel's luck follows from its position. Giving all cables one position compares them
        # on the same luck.
        places = Places.joined(
            [self._existing, replace(channels, positions=np.zeros((len(channels), 2)))]
        )
        experiment = replace(self._experiment, places=places, tally=[])
        self.scored += 1
        self.evaluations += len(places) * len(self._events)
        return linearised_eig(experiment, self._events, self._merged)

    def best(self, shape: Shape, effort: float, near: Sequence[Array] = ()) -> Course | None:
        """Of this shape, starting anywhere or `near` these unit points.

        None if none was found that is allowed.
        """
        from scipy import optimize, stats  # Slow to import.

        dimensions = 1 + shape.dimensions + 2 * (self.start is None)
        rng = generator(self.seed, "cable")
        trials = max(TRIALS * dimensions * effort * self._effort, 2 * POPULATION)
        first = self.scored

        def cost(unit: Array) -> float:
            cable = self.cable(shape, unit)
            done = min((self.scored - first) / trials, 1)
            with progress.span(done, done, "Trying courses for the cable"):
                return self.trespass(cable) or -self.eig(cable)

        def is_spent(intermediate_result: object) -> bool:
            return self.scored - first >= trials

        population = stats.qmc.Sobol(dimensions, rng=rng).random(
            POPULATION * (1 + (dimensions > 4))
        )
        if near:
            population = np.resize(near, (POPULATION, dimensions)) + NEAR * (
                2 * population[:POPULATION] - 1
            )
            population[: len(near)] = near
        options = {
            "init": population.clip(0, 1),
            "maxiter": GENERATIONS,
            "tol": 0,
            "atol": 1e-3,
            "polish": False,
        }
        found = optimize.differential_evolution(
            cost, [(0, 1)] * dimensions, callback=is_spent, rng=rng, **options
        )
        return (
            Course(shape, found.x, self.cable(shape, found.x), -found.fun)
            if found.fun < BARRED
            else None
        )

    def refined(self, courses: Sequence[Course], effort: float) -> Course | None:
        """The best free course near these."""
        near = [_as_free(course.shape, course.unit, self.legs) for course in courses]
        return self.best(_free(self.legs), 0.4 * effort, near) if near else None

    def finalists(self, effort: float) -> list[Course]:
        """The best straight and L-shaped courses; and a free one, refined from those two and from a
        wide search.
        """
        self._require_open_start()
        with progress.span(0, 0.3):
            plain = [
                self.best(PLAIN_SHAPES[name], effort)
                for name in progress.each(["straight", "L"][: self.legs])
            ]
        free = None
        if self.legs > 1:
            with progress.span(0.3, 0.75):
                wide = self.best(_free(self.legs), 0.7 * effort)
            with progress.span(0.75, 1):
                free = self.refined([course for course in (*plain, wide) if course], effort)
        if not (courses := [course for course in (free, *plain) if course]):
            raise NoCourseError(
                f"No course was found for {self.length:,.0f} m of cable in "
                f"{count_of(self.legs, 'leg')} that keeps to the allowed ground. Try a shorter "
                "cable, more legs, another start, a wider area or a steeper slope."
            )
        return courses

    def _require_open_start(self) -> None:
        """Refuses a start that no cable could leave."""
        if self.start is not None:
            reasons = self.region.barred(
                self.space.flat([self.start]), self.scenario.slope, self.scenario.ground
            )
            if barred := [why for why, where in reasons.items() if where.any()]:
                raise InputError(
                    f"The cable cannot start at {self.space.label(self.start)}, which is "
                    f"{barred[0]}."
                )


def plain_cables(plan: Plan) -> dict[str, Position]:
    """The best course of each of the `PLAIN_SHAPES` that fits the ground."""
    laying = Laying(plan)
    found = {name: laying.best(PLAIN_SHAPES[name], 1) for name in progress.each(list(PLAIN_SHAPES))}
    return {name: course.cable for name, course in found.items() if course}


def lay_cable(plan: Plan) -> Found:
    """Of the scenario's `cable_length`, beside what exists."""
    laying = Laying(plan)
    with clock.stopwatch() as seconds, progress.timed():
        with progress.span(0, 0.8):
            cables = [course.cable for course in laying.finalists(1)]
        with progress.span(0.8, 1, "Comparing the best courses"):
            eigs = [quick_eig(plan, [cable]) for cable in progress.each(cables)]
    return Found((cables[int(np.argmax(eigs))],), seconds(), laying.evaluations)
