"""The estimators' inner loops.

A lane is one simulated survey. Loops run `LANES` of them side by side, with exp and log written
out, which lets the compiler use the processor's vector instructions. Each is tested against its
plain form in NumPy.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, cast

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from bedcore.arrays import Array
from bedcore.runtime.compiling import compiled

LANES = 32
"""Four vector registers of float32.

More would only skip fewer of the samples that no lane cares for.
"""
LIGHT = 2.0
"""A sample is thinned if its shares of all lanes add up to less than this over N.

Their mean is `LANES` over N.
"""
LONGEST_SUM = 8192
"""Samples that are added up at a time.

In a longer sum of float32, rounding would bias an entropy.
"""
f32 = np.float32
REGRESSION, SHARPEST = f32(0.3), f32(8)
"""For a network's mixtures: the scale of their regressions, and the limit of minus the log of their
widths.
"""


@cast(Callable[[Any], Callable[..., None]], intrinsic)
def _add_scaled(
    _typing: Any, target: Any, to_row: Any, source: Any, from_row: Any, factor: Any
) -> Any:
    """target[to_row] += factor * source[from_row], for contiguous float32 rows of LANES.

    As one vector operation it is three times faster than the loop, which checks for overlap each
    time.
    """
    vector = ir.VectorType(ir.FloatType(), LANES)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        def row(array: int) -> Any:
            start = context.make_array(signature.args[array])(
                context, builder, arguments[array]
            ).data
            return builder.gep(
                builder.bitcast(start, vector.as_pointer()),
                [arguments[array + 1]],
                source_etype=vector,
            )

        first_lane = builder.insert_element(vector(None), arguments[4], ir.IntType(32)(0))
        factors = builder.shuffle_vector(
            first_lane, first_lane, ir.VectorType(ir.IntType(32), LANES)(None)
        )
        scaled = builder.fmul(factors, builder.load(row(2), align=4, typ=vector), flags=["fast"])
        builder.store(
            builder.fadd(builder.load(row(0), align=4, typ=vector), scaled, flags=["fast"]),
            row(0),
            align=4,
        )

    return numba.void(target, numba.intp, source, numba.intp, numba.float32), emit


@compiled
def _exp(x: Any) -> Any:
    """exp(x) for x <= 0, to 1e-5 of its value. Clamped at e^-60, as underflow is very slow."""
    power = max(x, f32(-60)) * f32(1.442695041)
    exponent = np.int32(power - f32(0.5))
    r = (power - f32(exponent)) * f32(0.693147181)
    series = f32(1) + r * (
        f32(1) + r * (f32(1 / 2) + r * (f32(1 / 6) + r * (f32(1 / 24) + r * f32(1 / 120))))
    )
    return series * np.int32((exponent + 127) << 23).view(np.float32)


@compiled
def _log(x: Any) -> Any:
    """ln(x) for x > 0, to 1e-5."""
    bits = f32(x).view(np.int32)
    mantissa = np.int32((bits & 0x7FFFFF) | 0x3F800000).view(np.float32)
    s = (mantissa - f32(1.414213562)) / (mantissa + f32(1.414213562))
    series = s * (f32(2) + s * s * (f32(2 / 3) + s * s * f32(2 / 5)))
    return (f32(np.int32(bits >> 23)) - f32(126.5)) * f32(0.693147181) + series


@compiled
def posterior_weights(data: Array, observed: Array, freedom: float) -> Array:
    """Weights (samples, LANES) for `observed` (rows, LANES), each lane scaled to a peak of 1.

    Both are in noise units; `data` is (rows, samples). `freedom` is that of `NoiseShape`.
    """
    rows, samples = data.shape
    lanes = observed.shape[1]
    weights = np.zeros((samples, lanes), f32)
    peak = np.full(lanes, -1e37, f32)
    power = f32((freedom + 1) / 2)
    spread = f32(1 / (freedom - 2))
    for i in range(samples):
        for row in range(rows):
            datum = data[row, i]
            if freedom:
                for j in range(lanes):
                    weights[i, j] -= power * _log(f32(1) + spread * (observed[row, j] - datum) ** 2)
            else:
                for j in range(lanes):
                    weights[i, j] -= f32(0.5) * (observed[row, j] - datum) ** 2
        for j in range(lanes):
            peak[j] = max(peak[j], weights[i, j])
    for i in range(samples):
        for j in range(lanes):
            weights[i, j] = _exp(weights[i, j] - peak[j])
    return weights


@compiled
def inverse_ess(weights: Array) -> Array:
    """For each lane of `weights` (samples, lanes), one over its effective sample size: Σw² / (Σw)²
    (Kish 1965).
    """
    totals = np.zeros(weights.shape[1], f32)
    squares = np.zeros(weights.shape[1], f32)
    for i in range(len(weights)):
        for j in range(len(totals)):
            totals[j] += weights[i, j]
            squares[j] += max(weights[i, j], f32(1e-15)) ** 2  # Underflow is very slow.
    return squares / totals**2


@compiled
def _aligned(rows: int) -> Array:
    """Uninitialised (rows, LANES), starting on a 64-byte cache line.

    Vectors that straddle two lines are slower.
    """
    spare = np.empty(rows * LANES + 16, f32)
    start = 16 - np.int64(spare.ctypes.data // 4) % 16
    return spare[start : start + rows * LANES].reshape(rows, LANES)


@compiled
def _thinned(weights: Array) -> tuple[Array, Array]:
    """The samples that count, and their shares (kept, lanes) of each lane's `weights` (samples,
    lanes).

    Lanes are neighbouring draws, so most samples are light in them all. Those are thinned
    systematically: one stays whenever their running total passes `LIGHT`, and takes the weight of
    the rest.
    """
    samples, lanes = weights.shape
    total = np.full(lanes, 1e-30)
    for i in range(samples):
        for j in range(lanes):
            total[j] += weights[i, j]
    scale = (1 / total).astype(f32)
    kept = np.empty(samples, np.uint32)
    shares = _aligned(samples)
    light = f32(LIGHT / samples)
    count = 0
    waiting = light / f32(2)
    for i in range(samples):
        in_all_lanes = f32(0)
        for j in range(lanes):
            shares[count, j] = weights[i, j] * scale[j]
            in_all_lanes += shares[count, j]
        if in_all_lanes < light:
            waiting += in_all_lanes
            if waiting < light:
                continue
            waiting -= light
            for j in range(lanes):
                shares[count, j] *= light / in_all_lanes
        kept[count] = i
        count += 1
    total[:] = 1e-30
    for k in range(count):
        for j in range(lanes):
            total[j] += shares[k, j]
    scale = (1 / total).astype(f32)
    for k in range(count):
        for j in range(lanes):
            shares[k, j] *= scale[j]
    return kept[:count], shares[:count]


@compiled
def _add_to_bins(
    histogram: Array, first: int, places: Array, kept: Array, shares: Array
) -> tuple[int, int]:
    """To a `histogram` that starts at bin `first`.

    Gives the start and the end of the bins that got something.
    """
    low = len(histogram)
    high = 0
    for k in range(len(kept)):
        place = places[kept[k]]
        lower = int(place) - first
        within = place - np.floor(place)
        to_lower = f32(0.5) * (f32(1) - within) ** 2
        to_upper = f32(0.5) * within**2
        _add_scaled(histogram, lower, shares, k, to_lower)
        _add_scaled(histogram, lower + 1, shares, k, f32(1) - to_lower - to_upper)
        _add_scaled(histogram, lower + 2, shares, k, to_upper)
        low = min(low, lower)
        high = max(high, lower + 3)
    return low, high


@compiled
def blurred_entropies(bins: Array, weights: Array, taps: Array) -> Array:
    """The entropy (rows, LANES) of each row's weighted histogram after blurring by `taps`.

    `bins` (rows, samples) holds each datum in bin widths, from 0 up. It is shared among three bins
    by a quadratic spline, which adds the same variance, a quarter of a squared width, wherever the
    datum lies.
    """
    rows, samples = bins.shape
    lanes = weights.shape[1]
    assert lanes == LANES
    kept, shares = _thinned(weights)
    entropy = np.zeros((rows, lanes), f32)
    for row in range(rows):
        first = np.int32(2**30)
        last = np.int32(0)
        for i in range(samples):
            first = min(first, np.int32(bins[row, i]))
            last = max(last, np.int32(bins[row, i]))
        histogram = _aligned(int(last - first) + 3)
        histogram[:] = 0
        low, high = _add_to_bins(
            histogram, int(first), bins[row], kept[:LONGEST_SUM], shares[:LONGEST_SUM]
        )
        # Or adding up the parts would cost more than filling them.
        run = max(LONGEST_SUM, 2 * len(histogram))
        for start in range(LONGEST_SUM, len(kept), run):
            part = np.zeros_like(histogram)
            ends = _add_to_bins(
                part, int(first), bins[row], kept[start : start + run], shares[start : start + run]
            )
            low, high = min(low, ends[0]), max(high, ends[1])
            histogram += part
        blurred = _aligned(max(high - low, 0) + len(taps))
        blurred[:] = 0
        for tap in range(len(taps)):
            for source in range(low, high):
                _add_scaled(blurred, source - low + tap, histogram, source, taps[tap])
        for centre in range(len(blurred)):
            for j in range(lanes):
                entropy[row, j] -= blurred[centre, j] * _log(blurred[centre, j] + f32(1e-20))
    return entropy


@compiled
def log_mean_likelihoods(data: Array, observed: Array, log_weights: Array) -> Array:
    """ln mean_m exp(log_weights[i, m] - (observed[row, i] - data[row, m])^2 / 2), as (rows, i)."""
    rows, inner = data.shape
    result = np.empty(observed.shape)
    for row in range(rows):
        for i in range(observed.shape[1]):
            datum = observed[row, i]
            total = f32(0)
            shift = f32(0)
            for m in range(inner):
                total += _exp(log_weights[i, m] - f32(0.5) * (datum - data[row, m]) ** 2)
            if total < 1e-15:  # No inner sample is near: repeat about the largest term.
                shift, total = f32(-1e37), f32(0)
                for m in range(inner):
                    shift = max(shift, log_weights[i, m] - f32(0.5) * (datum - data[row, m]) ** 2)
                for m in range(inner):
                    total += _exp(
                        min(
                            log_weights[i, m] - f32(0.5) * (datum - data[row, m]) ** 2 - shift,
                            f32(0),
                        )
                    )
            result[row, i] = shift + np.log(max(total, f32(1e-20)) / inner)
    return result


@compiled
def mixture_terms(outputs: Array, target: Array, gradient: Array) -> Array:
    """The log density (batch,) at `target` (dimensions, batch) of the mixtures of `neural.density`,
    less its constant.

    `gradient`, unless it is empty, gets its derivatives in the `outputs`. Both are (parts,
    components, batch).
    """
    parts, components, batch = outputs.shape
    dimensions = len(target)
    learning = len(gradient) > 0
    # Each component's, after and before the target is seen.
    shares = np.empty((2, components, batch), f32)
    offset, pull = np.empty(batch, f32), np.empty(batch, f32)
    for k in range(components):
        for i in range(batch):
            shares[0, k, i] = shares[1, k, i] = outputs[0, k, i]
        mean = 1
        for axis in range(dimensions):
            scale = mean + axis + 1
            for i in range(batch):
                offset[i] = target[axis, i] - outputs[mean, k, i]
            for earlier in range(axis):
                for i in range(batch):
                    offset[i] -= REGRESSION * outputs[mean + 1 + earlier, k, i] * target[earlier, i]
            for i in range(batch):
                log_sharpness = min(max(outputs[scale, k, i], -SHARPEST), SHARPEST)
                pull[i] = (
                    offset[i]
                    * _exp(f32(2) * (log_sharpness - SHARPEST))
                    * f32(math.exp(2 * SHARPEST))
                )
                shares[0, k, i] += log_sharpness - f32(0.5) * offset[i] * pull[i]
            if learning:
                for i in range(batch):
                    gradient[mean, k, i] = pull[i]
                for i in range(batch):
                    gradient[scale, k, i] = (f32(1) - offset[i] * pull[i]) * f32(
                        abs(outputs[scale, k, i]) < SHARPEST
                    )
                for earlier in range(axis):
                    for i in range(batch):
                        gradient[mean + 1 + earlier, k, i] = (
                            REGRESSION * pull[i] * target[earlier, i]
                        )
            mean = scale + 1
    density = to_shares(shares[0]) - to_shares(shares[1])
    for k in range(components if learning else 0):
        for i in range(batch):
            gradient[0, k, i] = shares[0, k, i] - shares[1, k, i]
        for part in range(1, parts):
            for i in range(batch):
                gradient[part, k, i] *= shares[0, k, i]
    return density


@compiled
def to_shares(logs: Array) -> Array:
    """Turns each column of log weights into shares, and gives the log of its total."""
    peak = logs[0].copy()
    total = np.zeros(logs.shape[1], f32)
    for k in range(len(logs)):
        for i in range(len(peak)):
            peak[i] = max(peak[i], logs[k, i])
    for k in range(len(logs)):
        for i in range(len(peak)):
            # Smaller ones would underflow later, slowly.
            logs[k, i] = _exp(max(logs[k, i] - peak[i], f32(-30)))
            total[i] += logs[k, i]
    for k in range(len(logs)):
        for i in range(len(peak)):
            logs[k, i] /= total[i]
    for i in range(len(peak)):
        peak[i] += _log(total[i])
    return peak


@cache
def compile_kernels() -> None:
    """Takes a few seconds the first time ever, and a fraction of one in each later process."""
    ones = np.ones((LANES, LANES), f32)
    blurred_entropies(ones, posterior_weights(ones, ones, 0.0), ones[0])
    log_mean_likelihoods(ones, ones, -ones)
    inverse_ess(ones)
