"""Do the exceedances follow the calendar, or change over the years?

A change may be a line or a step, and a cycle may be a wave or a few busy dates or hours. Every test
allows for dependence, so that a burst of exceedances passes for neither.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special, stats

from ..data.arguments import Array
from ..data.timeline import Timeline
from .block_regression import blocks, regress

_SUSPECTED = 0.05  # a pattern with this p-value is removed before clusters are looked for
_CLEAR = 0.001
_MOMENTS = 500  # stretches of time, within which a trend is ignored
_SEARCH = 100  # the price of having chosen the place of a step, as a factor of its p-value
_SLOTS = {"year": 372, "quarter": 93, "month": 31, "week": 7, "day": 24}  # one for each date or hour


@dataclass(frozen=True, eq=False)
class Pattern:
    """The `pvalues` of "trend" and of each cycle, and the `chance` of exceeding that these give."""

    pvalues: dict[str, float]
    rising: bool
    chance: Array
    knots: int  # the parameters spent on the rate's course over the years


def pattern(line: Timeline, threshold: float) -> Pattern:
    """Test both how often the threshold is reached and how far it is passed."""
    exceeds = line.values >= threshold
    n, k = len(exceeds), int(exceeds.sum())
    size, level = np.zeros(n), stats.rankdata(line.values) / n
    size[exceeds] = stats.rankdata(line.values[exceeds]) / (k + 1) - 0.5
    angles = {name: 2 * np.pi * np.outer(phase, [1, 2]) for name, phase in line.phases.items()}
    waves = {name: np.hstack([np.cos(angle), np.sin(angle)]) for name, angle in angles.items()}

    def test(course: Array, price: float) -> tuple[dict[str, float], dict[str, float], bool]:
        """The p-values for the rate and for the size, and whether the tail rises along the `course`."""
        groups = {"trend": (course[:, None] - course.mean()) / course.std()} | waves
        robust, plain, slopes = regress(
            np.column_stack([exceeds, size, level]), groups, blocks(np.ones(n), k)
        )
        robust["trend"], plain["trend"] = price * robust["trend"], price * plain["trend"]
        # A steep change gathers the exceedances in one place, like one great cluster. It is a pattern all
        # the same if the level of the whole series shares it.
        of_rate = {name: float(min(p[0], max(p[2], plain[name][0]))) for name, p in robust.items()}
        of_size = {name: float(p[1]) for name, p in robust.items()}
        return of_rate, of_size, bool(slopes[0 if of_rate["trend"] <= of_size["trend"] else 1] > 0)

    of_rate, of_size, rising = test(line.steps, 1)
    parts = []  # divisions of time, in each part of which the rate is its own
    if (later := _step(level)).any():
        with_step, _, up = test(later, _SEARCH)
        if with_step["trend"] < min(of_rate["trend"], _SUSPECTED):
            of_rate, rising, parts = with_step, up, [later]
    pvalues = {name: min(1.0, 2.5 * min(of_rate[name], of_size[name])) for name in of_rate}

    bins = {"year": 36 if k < 250 else 72, "quarter": 13, "month": 15, "week": 7, "day": 24}
    cycles = {name: (phase * bins[name]).astype(int) for name, phase in line.phases.items()}
    knots = int(np.clip(k // 30, 5, 12)) if of_rate["trend"] < _SUSPECTED else 1
    # Only a cycle beyond doubt is removed before busy dates are sought: a suspected one would hide them.
    clear = {name for name in cycles if of_rate[name] < _CLEAR}
    chance = _chances(exceeds, parts + [cycles[name] for name in sorted(clear)], knots)

    # Busy dates of a month are also busy dates of the year, so only the clearest cycle is named.
    spikes = [(10 * _spike(exceeds, chance, line.phases[name] * _SLOTS[name]), name) for name in cycles]
    if spikes:
        p, name = min(spikes)
        pvalues[name], of_rate[name] = min(pvalues[name], p), min(of_rate[name], p)
    if (suspected := {name for name in cycles if of_rate[name] < _SUSPECTED}) != clear:
        chance = _chances(exceeds, parts + [cycles[name] for name in sorted(suspected)], knots)
    return Pattern(pvalues, rising, chance, knots)


def _step(level: Array) -> Array:
    """1 after the likeliest jump of the level and 0 before it; all 0 if even that jump is within noise."""
    n = len(level)
    before = np.arange(n // 40 + 1, n - n // 40)
    jumps = np.abs(np.cumsum(level - level.mean())[before - 1]) / np.sqrt(before * (1 - before / n))
    place = before[jumps.argmax()] if jumps.max() > 4 * level.std() else n
    return (np.arange(n) >= place).astype(int)


def _spike(exceeds: Array, chance: Array, position: Array) -> float:
    """The p-value of the busiest slot of a cycle. A visit to a slot is one trial, however long it lasts."""
    slots = position.astype(int)
    visits = np.flatnonzero(np.diff(slots, prepend=-1))
    lengths = np.diff(visits, append=len(slots))
    trials, weights = np.bincount(slots[visits]), np.repeat(1 / lengths, lengths)
    hits, expected = (np.bincount(slots, weights * x) for x in (exceeds, chance))
    hit = hits > 0
    pvalues = special.betainc(hits[hit], (trials - hits + 1)[hit], expected[hit] / trials[hit])  # binomial
    return float(pvalues.min() * np.count_nonzero(trials))


def _chances(exceeds: Array, parts: list[Array], knots: int) -> Array:
    """A rate with a factor for each part of each division, and one whose logarithm is linear between knots.

    The factors are improved in turn, the last by a damped Newton step of a Poisson regression.
    """
    time = np.arange(len(exceeds))
    # A steep trend leaves a long stretch with no exceedance, on which no knots need be spent.
    first, last = (time[exceeds] if knots > 1 else time)[[0, -1]]
    chance = np.where((first <= time) & (time <= last), exceeds.sum() / (last - first + 1), 0)
    moment = np.clip((time - first) * _MOMENTS // (last - first + 1), 0, _MOMENTS - 1)
    place = np.linspace(0, knots - 1, _MOMENTS)
    tents = np.maximum(1 - np.abs(place[:, None] - np.arange(knots)), 0)  # one peaks at each knot
    for _ in range(8 if parts or knots > 1 else 0):
        observed, expected = (np.bincount(moment, x, _MOMENTS) for x in (exceeds, chance))
        curvature = (tents.T * expected) @ tents + 0.1 * np.eye(knots)
        step = np.linalg.solve(curvature, (observed - expected) @ tents)
        chance *= np.exp(tents @ np.clip(step, -1.5, 1.5))[moment]
        for part in parts:
            chance *= (np.bincount(part, exceeds) / np.maximum(np.bincount(part, chance), 1e-12))[part]
    return np.clip(chance, 1e-9, 0.99)
