"""Source location in a section: the ground with its rays, and where one survey puts the event."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from bedcore.arrays import Array, Position
from bedcore.plan import Plan
from bedcore.report import amounts, words
from bedcore.report.charts import predicted, zoom
from bedcore.report.charts.axis import INK, Axis
from bedcore.report.charts.figure import POSTERIOR, ROCK_COLOURS, Figure, png, ramp
from bedcore.report.description import Description, Truth
from bedcore.results.posterior import Posterior, log_likelihood
from bedcore.runtime.memo import Memo
from bedcore.scenarios import marmousi2
from bedcore.scenarios.dn_failure import DnFailure
from bedcore.scenarios.location import Location
from bedcore.scenarios.physics.grid import Grid
from bedcore.scenarios.source_location import PRIORS, WELLHEAD, SourceLocation

MOST_RAYS = 12
STEP = 25
"""Metres, for the direction in which a travel time grows."""
_images = Memo(megabytes=8)


def _velocity_image(grid: Grid) -> str:
    stride = 1 + max(grid.speed.shape) // 700
    speed = grid.speed[::stride, ::stride]
    # Below 1 m/s, it is round-off.
    shade = np.round(40 * (speed - speed.min()) / max(np.ptp(speed), 1)) / 40
    return png(ramp(shade, ROCK_COLOURS))


def _angle_between(one: float, other: float) -> float:
    """Degrees, of two lines: from 0 to 90."""
    return float(abs((one - other + 90) % 180 - 90))


class SectionDescription(Description):
    """Of any `Location`."""

    scenario: Location

    def world(self) -> str:
        """What is measured."""
        return (
            "Each receiver measures the delay between the P and S waves, in a 2-D section whose "
            "velocities are known."
        )

    def caption(self) -> str:
        """Of the section."""
        return f"A slice through the ground, with the {words.nouns(self.scenario)} on top of it."

    def line_axis(self) -> Axis:
        """As wide as the section."""
        box = self.scenario.section.vp.box
        return replace(super().line_axis(), limits=(box.left, box.right))

    def likely_events(self) -> Array:
        """(events, 2): those that its picture shows. A click on one gives its index."""
        return self.scenario.parameters(160, 0)

    def middle_event(self) -> Array:
        """The prior's mean."""
        return self.scenario.parameters(4096, 0).mean(axis=0)

    def add_landmarks(self, figure: Figure) -> None:
        """Whatever else is known to be in the ground."""

    def section(self, height: int) -> Figure:
        """The velocities, the possible events and any listed candidates."""
        scenario, grid = self.scenario, self.scenario.section.vp
        box = grid.box
        figure = Figure(
            "The ground",
            self.line_axis(),
            Axis("Depth (m)", (box.top, box.bottom), down=True),
            height,
        )
        figure.image(_images.get(grid.digest, lambda: _velocity_image(grid)), *box)
        figure.shades(f"Vp {grid.speed.min():,.0f} to {grid.speed.max():,.0f} m/s", ROCK_COLOURS)
        self.add_landmarks(figure)
        x, ground = scenario.make_space().coordinates(scenario.candidates).T
        if scenario.continuous and np.ptp(noise := scenario.noise_at(scenario.candidates)):
            heights = 0.2 * (box.bottom - box.top) * (noise - noise.min()) / np.ptp(noise)
            label = f"noisy ground, {noise.min():.2g} to {noise.max():.2g} s"
            figure.band(label, "#D55E00", x, ground, ground + heights, 0.55)
        events = self.likely_events()
        figure.dots("possible events", "#4A5568", events[:, 0], events[:, 1], size=7, opacity=0.55)
        if not scenario.continuous:
            figure.points(
                "candidates",
                "#B9C0C9",
                x,
                ground,
                "triangle-down",
                40,
                [scenario.make_space().label(each) for each in x],
            )
        return figure

    def background(self, receivers: Sequence[Position], truth: Truth, height: int) -> Figure:
        """The section, with the rays from any true event."""
        figure = self.section(height)
        if not truth:
            return figure
        for position in receivers[:MOST_RAYS]:
            [ray] = self.scenario.rays(np.array([truth]), position)
            x, z = np.vstack([ray[::3], ray[-1:]]).T
            figure.line("rays", "#B3204F", x, z, size=1.2)
        x, z = self.likely_events().T
        figure.add("targets", x=x, y=z, tip="Make this the true event", value=np.arange(len(x)))
        figure.points("true event", POSTERIOR, truth[0], truth[1], "cross", 130)
        return figure

    def mark_design(self, figure: Figure, colour: str, design: Sequence[Position]) -> None:
        """With no rules, which would look like wells."""
        self.mark(figure, words.nouns(self.scenario), colour, design)

    def mark(
        self,
        figure: Figure,
        label: str,
        colour: str,
        design: Sequence[Position],
        shape: str = "triangle-down",
    ) -> None:
        """At their depths."""
        depths = self.scenario.make_space().coordinates(design)[:, 1]
        predicted.mark_on_line(figure, self.scenario, label, colour, design, shape, depths)

    def posterior_figures(
        self, receivers: Sequence[Position], posterior: Posterior, height: int
    ) -> list[Figure]:
        """One map, of the event's place."""
        scenario = self.scenario
        design = np.array(receivers)
        box, prior = scenario.section.vp.box, scenario.events.log_density

        def after(window: zoom.Window) -> Array:
            points = zoom.pixels_of(window)
            data = scenario.simulate(points, design)
            return prior(points) + log_likelihood(scenario, design, posterior.observed, data)

        wide = zoom.extent(scenario.parameters(4096, 0), posterior.truth, 0.004, 0.08)
        figure = zoom.before_and_after(
            "One survey",
            (Axis("Position (m)"), Axis("Depth (m)", down=True)),
            wide=wide.clip((box.left, box.top), (box.right, box.bottom)),
            close=zoom.extent(posterior.resampled(1024), posterior.truth, 0.002, 0.25),
            before=lambda window: prior(zoom.pixels_of(window)),
            after=after,
            samples=posterior.resampled(120),
        )
        figure.points("truth", INK, posterior.truth[0], posterior.truth[1], "cross", 60)
        return [figure.at_height(height)]

    def lesson_facts(self, plan: Plan, design: tuple[Position, ...]) -> dict[str, float]:
        """With the angles of the rays at the middle event. A delay grows fastest along the ray."""
        steps = STEP * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
        times = self.scenario.forward(
            self.middle_event() + steps, np.array([*plan.existing, *design])
        )
        rays = np.degrees(np.arctan2(times[:, 0] - times[:, 2], times[:, 1] - times[:, 3]))
        crossing = max((_angle_between(*pair) for pair in combinations(rays, 2)), default=0)
        return super().lesson_facts(plan, design) | {
            "tilt": _angle_between(rays[-1], 0),
            "crossing": crossing,
        }


_OPTIONS = {
    ("prior", "wells"): "Earthquakes are expected in three clusters, one at the end of each well.",
    ("prior", "broad"): "Earthquakes are expected in one broad cloud.",
    ("model", "synthetic"): "The ground is a made-up basin.",
    ("model", "marmousi2"): f"The ground is the Marmousi2 model. {marmousi2.CREDIT}",
    ("noise_profile", "uniform"): "All places are equally noisy.",
    ("noise_profile", "wells"): "The ground is noisier at the wells, and far from them.",
}


class WellsDescription(SectionDescription):
    """The paper's main example."""

    scenario: SourceLocation
    told_settings = ("model", "prior", "noise_profile")

    def world(self) -> str:
        """With each of its options."""
        return words.joined(
            super().world(),
            *(_OPTIONS[name, self.scenario.settings[name]] for name in self.told_settings),
        )

    def add_landmarks(self, figure: Figure) -> None:
        """The model's name, and a sketch of the wells: each leaves one wellhead and bends towards
        its cluster.
        """
        figure.title = "Synthetic basin" if self.scenario.model == "synthetic" else "Marmousi2"
        if self.scenario.prior != "wells":
            return
        top = self.scenario.section.vp.box.top
        ends = np.array(PRIORS["wells"])[:, :2]
        share = np.linspace(0, 1, 12)
        figure.line(
            "wells",
            "#6B4A2B",
            WELLHEAD + (ends[:, :1] - WELLHEAD) * share**3,
            top + (ends[:, 1:] - top) * share,
        )


class TwoClustersDescription(SectionDescription):
    """The case that misleads D_N."""

    scenario: DnFailure
    told_settings = ("separation",)

    def world(self) -> str:
        """With the distance between the clusters."""
        deep, shallow = self.scenario.events.means
        apart = float(np.linalg.norm(deep - shallow))
        clusters = f"two clusters {amounts.figure(apart)} m apart" if apart else "one cluster"
        return f"{super().world()} Earthquakes are expected in {clusters}."
