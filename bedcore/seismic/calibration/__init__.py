"""A network's error model and detection, fitted to a catalogue with its picks.

`matching` joins the picks to events and stations, and `residuals` finds the bad ones. `delays` and
`detection` fit the two halves of the model.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from bedcore import progress
from bedcore.arrays import Array, generator
from bedcore.caveats import Caveat, of_inputs
from bedcore.errors import InputError, choice, count_of, quoted
from bedcore.files.reading import Notes, Reading
from bedcore.files.upload import Upload
from bedcore.problems.space import Places
from bedcore.runtime import clock
from bedcore.seismic.calibration.delays import FEWEST_S, ErrorFit, fit_errors
from bedcore.seismic.calibration.detection import FEWEST_EVENTS, fit_detection
from bedcore.seismic.calibration.matching import Arrivals, event_rows, matched, station_rows
from bedcore.seismic.calibration.residuals import (
    FREE,
    Residuals,
    medians,
    residuals_of,
    screened,
    split,
)
from bedcore.seismic.calibration.result import Calibration, Evidence
from bedcore.seismic.network.fit import POOR_SPEED, wrong_speed
from bedcore.seismic.network.region import FLAT_EARTH
from bedcore.seismic.network.scenario import LEAST_NOISE, Network
from bedcore.seismic.readers.picks import Picks, read_picks
from bedcore.seismic.sites.contents import Contents, read_files
from bedcore.seismic.sites.inputs import Inputs, MapGeometry, Source, inputs_from_files
from bedcore.seismic.sites.networks.layout import lay_out_map
from bedcore.seismic.sites.networks.placing import flat_points
from bedcore.seismic.sites.pooling import MAX_EXISTING
from bedcore.seismic.sites.record import Record

__all__ = ["SCALE", "Calibration", "calibrated", "calibrated_from_files"]
SCALE = ("snr", "spreading", "attenuation", "offset")
"""The settings that a calibration takes as given."""
FEWEST_SPARE = 30
"""Picks beyond those that it takes to locate the events and to measure the stations' delays."""
FEW_STATIONS, MOST_ODD = 12, 3
"""With fewer stations the delays are rough, and a warning says so.

At most so many are left out for odd delays.
"""
NO_FIT = 3
"""A model whose speed is off by this factor is refused."""
SELDOM = 0.25
"""If S goes with a smaller share of the P picks than this, the network is taken to pick P alone."""
DRAWN = 1500
"""The picks that are kept for pictures."""


def _rounded(value: float) -> float:
    """To three digits, which is more than any catalogue supports."""
    return float(f"{value:.3g}")


def _with_catalogue(contents: Contents, picks: Picks, notes: Notes) -> Contents:
    """The events' own file is preferred, if it names most of the picks' events.

    It may hold better locations.
    """
    if contents.events and (
        picks.origins is None or np.mean(event_rows(picks, contents.events) >= 0) > 0.5
    ):
        return contents
    if picks.origins is None:
        raise notes.fault(
            "a table of picks needs the catalogue of its events too, with a column that names them."
        )
    return replace(contents, events=picks.origins)


def _with_blasts(source: Source) -> Source:
    """Their picks show the stations' delays as well as any, so they are kept unless the user says
    otherwise.
    """
    return source.but(blasts=source.reading.blasts or "keep")


def _without_idle_stations(contents: Contents, picks: Picks) -> Contents:
    """Only the nearest of a long list are fitted, so those that have no pick must not take their
    places.
    """
    stations = contents.stations
    assert stations
    if stations.existing.sum() <= MAX_EXISTING:
        return contents
    rows = station_rows(picks, stations.names)
    picking = np.unique(rows[rows >= 0])
    return replace(contents, stations=stations.only(picking)) if len(picking) else contents


def _read(inputs: Inputs, source: Source, record: Record) -> tuple[Contents, Picks]:
    if inputs.stations is None:
        raise InputError("A calibration needs the list of the stations that made the picks.")
    notes = record.files["picks"] = Notes(source.upload.name, "picks")
    with progress.span(0, 0.5):
        picks = read_picks(source.upload, _with_blasts(source).reading, notes)
    notes.settle(source.reading)
    # Stations that have closed since then made some of the picks.
    stations = inputs.stations.but(closed_before=inputs.stations.reading.closed_before or "none")
    is_same_file = (
        inputs.events is not None and inputs.events.upload.content == source.upload.content
    )
    events = _with_blasts(inputs.events) if inputs.events and not is_same_file else None
    needed = Inputs(inputs.geometry, inputs.model, stations, events, inputs.terrain)
    with progress.span(0.5, 1):
        contents = _with_catalogue(read_files(needed, record), picks, notes)
    return _without_idle_stations(contents, picks), picks


def _require_enough(picks: Residuals) -> None:
    counts = np.bincount(picks.event)
    spare = np.maximum(counts - picks.jacobian.shape[1], 0).sum() - len(np.unique(picks.term))
    if spare < FEWEST_SPARE or picks.phase.all():
        raise InputError(
            f"{len(picks):,} picks of {count_of(np.count_nonzero(counts), 'event')} are too few to "
            "calibrate by. Four picks of each event go to locating it, and one of each station to "
            f"its delay. It takes {FEWEST_SPARE} more, with P."
        )


def _too_slow(picks: Residuals, notes: Notes) -> float:
    """The share by which the model is too slow, from how fast the picks grow with distance.

    No origin time enters it.
    """
    later = picks.travel_time - medians(picks.travel_time, picks.event)
    telling = np.abs(later) >= max(np.median(np.abs(later)), 1e-9)
    ratio = 1 + np.median(picks.residual[telling] / later[telling]) if telling.any() else 1
    if not 1 / NO_FIT < ratio < NO_FIT:
        raise notes.fault(
            f"its times grow with distance {ratio:.3g} times as fast as the model's. Check that "
            "they are seconds, and that the stations, the events and the model belong to these "
            "picks."
        )
    too_slow = round(float(1 - ratio), 2)
    if abs(too_slow) >= POOR_SPEED:
        notes.warn(wrong_speed(too_slow))
    return too_slow


def _errors(
    picks: Residuals, network: Network, places: Places, notes: Notes
) -> tuple[ErrorFit, Array, Array]:
    """The fit, a mask of the picks that it used, and every pick's scatter."""
    with progress.span(0, 0.2):
        good, scatter = screened(picks, 2 * len(places))
    distances = cdist(places.coordinates, places.coordinates)
    for attempt in range(MOST_ODD + 1):
        _require_enough(picks.only(good))
        with progress.span(0.2, 1):
            fit = fit_errors(picks.only(good), scatter[good], distances)
        if fit.odd_station is None or attempt == MOST_ODD:
            break
        good &= picks.station != fit.odd_station
        name = quoted(network.region.listed.names[fit.odd_station])
        notes.warn(
            f"The times of {name} are left out, as they are far from its neighbours'.",
            "Check its clock and place.",
        )
    return fit, good, scatter


def _detection(
    arrivals: Arrivals,
    events: Array,
    magnitudes: Array,
    network: Network,
    places: Places,
    notes: Notes,
) -> tuple[dict[str, float] | None, tuple[Array, Array, Array]]:
    """Its settings, and its part of the `Evidence`.

    A station that never picks is taken not to have been there.
    """
    picked = np.zeros((2, len(events), len(places)), bool)
    picked[arrivals.phase, arrivals.event, arrivals.station] = True
    rows = picked[0].any(axis=1) & ~np.isnan(magnitudes)
    columns = picked[0].any(axis=0)
    of_p, of_s = picked[:, rows][..., columns]
    margins = magnitudes[rows, None] - network.seismometer.thresholds(
        events[rows], places[np.flatnonzero(columns)]
    )
    fit = fit_detection(margins, of_p, np.sum(of_p & of_s) / max(of_p.sum(), 1))
    if fit is None:
        has_enough = rows.sum() >= FEWEST_EVENTS
        cause = (
            "small events are picked as often as large ones"
            if has_enough
            else "too few events have magnitudes"
        )
        notes.warn(f"Detection is not fitted: {cause}.")
        return None, (magnitudes[rows], of_p.sum(axis=1), np.empty(0))
    figures = {"background": network.background * 10**fit.shift} | fit.picking._asdict()
    settings = {name: _rounded(value) for name, value in figures.items()}
    return settings, (magnitudes[rows], of_p.sum(axis=1), fit.expected_picks(margins))


def _drawn(
    picks: Residuals, good: Array, scatter: Array, terms: int
) -> tuple[Array, Array, Array, Array, Array]:
    """The first part of the `Evidence`."""
    corrected = split(picks, np.where(good, 1, 1e-9) / scatter**2, FREE, terms).rest
    some = generator(0, "drawn").permutation(np.flatnonzero(picks.phase == 0))[:DRAWN]
    return (
        picks.travel_time[some],
        picks.distance[some],
        picks.residual[some],
        corrected[some],
        good[some],
    )


def _fixed_share(picks: Residuals) -> float:
    """Of the P residuals' variance about each event's median, what a delay for each station
    explains.
    """
    of_p = picks.only(picks.phase == 0)
    return max(1 - float(np.var(of_p.less_usual_delays()) / (np.var(of_p.residual) + 1e-12)), 0)


def _cautions(fit: ErrorFit, used: Residuals, bad_share: float) -> list[Caveat]:
    cautions = []
    stations = len(np.unique(used.station))
    if stations < FEW_STATIONS and fit.fixed.size > fit.changing.size:
        cautions.append(
            of_inputs(
                f"With only {stations} stations, the velocity error and its length may be off by "
                "half or more."
            )
        )
    if 0 < np.count_nonzero(used.phase) < FEWEST_S:
        cautions.append(
            of_inputs(
                "There are too few S picks to fit, so their noise and correlation are the usual "
                "ones."
            )
        )
    if bad_share > 0.2:
        cautions.append(
            of_inputs(
                f"{bad_share:.0%} of the picks are bad, and the fit holds only for the rest.",
                "Check the files.",
            )
        )
    return cautions


def calibrated(
    inputs: Inputs, source: Source, scale: tuple[tuple[str, Any], ...] = ()
) -> Calibration:
    """From a network's `inputs`, the `source` of its picks, and any of the settings in `SCALE` as
    (name, value).
    """
    record = Record()
    given = {choice("setting of a calibration", name, SCALE): value for name, value in scale}
    assert isinstance(inputs.geometry, MapGeometry)
    with clock.stopwatch() as seconds, progress.timed():
        with progress.span(0, 0.4):
            contents, picks = _read(inputs, source, record)
            # Each has its own delay, so none may be pooled.
            geometry = replace(inputs.geometry, thinning="nearest")
            network = lay_out_map(contents, geometry, record, "").site.but(**given)
        region = network.region
        catalogue = contents.events
        notes = record.files["picks"]
        assert catalogue is not None
        events = np.column_stack([flat_points(catalogue, region.chart, contents), catalogue.depth])
        places = network.make_space().places(region.listed.positions)
        arrivals = matched(picks, catalogue, region.listed.names, notes)
        every = residuals_of(arrivals, events, network.seismometer, places)
        in_range = (every.distance < FLAT_EARTH) & (
            events[every.event, 2] <= region.column.event_depths[-1]
        )
        if not in_range.all():
            notes.warn(
                f"{count_of(np.sum(~in_range), 'pick is', 'picks are')} left out as too far away "
                "or too deep."
            )
        near = every.only(in_range)
        _require_enough(near)
        too_slow = _too_slow(near, notes)
        with progress.span(0.4, 0.9):
            fit, good, scatter = _errors(near, network, places, notes)
        detection, counts = _detection(
            arrivals, events, catalogue.magnitude, network, places, notes
        )
        used = near.only(good)
        delays = fit.delays
        evidence = Evidence(*_drawn(near, good, scatter, 2 * len(places)), *counts)
    return Calibration(
        noise=_rounded(max(fit.noise, LEAST_NOISE)),
        s_factor=_rounded(np.clip(fit.s_factor, 0.1, 100)),
        velocity_error=_rounded(min(delays.size, 5)),
        velocity_length=_rounded(delays.length),
        ps_correlation=_rounded(delays.between_phases),
        phases="ps" if np.sum(used.phase == 1) >= SELDOM * np.sum(used.phase == 0) else "p",
        fixed_share=_rounded(_fixed_share(used)),
        detection=detection,
        picks=len(used),
        bad_picks=len(near) - len(used),
        events=len(np.unique(used.event)),
        stations=len(np.unique(used.station)),
        warnings=(*record.warnings, *_cautions(fit, used, 1 - good.mean())),
        seconds=seconds(),
        _too_slow=too_slow,
        _evidence=evidence,
        _scale={
            name: value
            for name in SCALE
            if (value := getattr(network, name)) != getattr(Network, name)
        },
    )


def calibrated_from_files(
    files: Mapping[str, Any],
    picks: Any,
    read: Mapping[str, Any] | None,
    settings: Mapping[str, Any],
) -> Calibration:
    """As `calibrated`, from paths.

    The keys of `read` are as for a network, and may also start with "picks.".
    """
    options = dict(read or {})
    own = {
        key.removeprefix("picks."): options.pop(key)
        for key in list(options)
        if key.startswith("picks.")
    }
    inputs = inputs_from_files(MapGeometry, files, (), options)
    return calibrated(inputs, Source(Upload.read(picks), Reading.of(own)), tuple(settings.items()))
