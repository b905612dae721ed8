"""Do the exceedances follow the calendar, or change over the years?

Both questions are asked by regression. Its errors are judged by their totals over long blocks of
time, so that a burst of exceedances counts as one accident and passes for neither.
"""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from ..data.arguments import Array
from ..data.timeline import Timeline

_SUSPECTED = 0.05  # a pattern with this p-value is removed before clusters are looked for
_MOMENTS = 500  # stretches of time, within which a trend is ignored
_Tests = dict[str, Array]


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
    size = np.zeros(n)
    size[exceeds] = stats.rankdata(line.values[exceeds]) / (k + 1) - 0.5
    groups = {"trend": (line.steps[:, None] - line.steps.mean()) / line.steps.std()}
    for name, phase in line.phases.items():
        angles = 2 * np.pi * np.outer(phase, [1, 2])
        groups[name] = np.hstack([np.cos(angles), np.sin(angles)])
    level = stats.rankdata(line.values) / n
    robust, plain, slopes = _regress(np.column_stack([exceeds, size, level]), groups, blocks(np.ones(n), k))
    # A steep change gathers the exceedances in one place, like one great cluster. It is a pattern all the
    # same if the level of the whole series shares it.
    of_rate = {name: min(p[0], max(p[2], plain[name][0])) for name, p in robust.items()}
    pvalues = {name: min(1.0, 2.5 * float(min(of_rate[name], p[1]))) for name, p in robust.items()}
    rising = bool(slopes[0 if of_rate["trend"] <= robust["trend"][1] else 1] > 0)

    bins = {"year": 36 if k < 250 else 72, "quarter": 13, "month": 15, "week": 7, "day": 24}
    suspected = {name for name, p in of_rate.items() if p < _SUSPECTED}
    cycles = [(phase * bins[name]).astype(int) for name, phase in line.phases.items() if name in suspected]
    knots = int(np.clip(k // 30, 5, 12)) if "trend" in suspected else 1
    return Pattern(pvalues, rising, _chances(exceeds, cycles, knots), knots)


def blocks(weights: Array, n_exceedances: int) -> Array:
    """Where blocks of equal weight begin. With more exceedances there are more blocks, and more in each."""
    count, total = max(round(2.2 * n_exceedances**0.5), 12), weights.cumsum()
    return np.unique(np.searchsorted(total, total[-1] * (np.arange(count) / count + 1e-9)))


def _regress(responses: Array, groups: dict[str, Array], starts: Array) -> tuple[_Tests, _Tests, Array]:
    """F tests of each group of columns given the others, for each response.

    Returns the p-values that allow for dependence, those that do not, and the first column's slopes.
    """
    table = np.hstack(list(groups.values()))
    table -= table.mean(axis=0)
    responses = responses - responses.mean(axis=0)
    gram, cross = table.T @ table, table.T @ responses

    def least_squares(kept: Array) -> tuple[Array, Array, int]:
        part, negligible = gram[np.ix_(kept, kept)], 1e-4 * len(table)
        variances, axes = np.linalg.eigh(part)
        axes, variances = axes[:, variances > negligible], variances[variances > negligible]
        slopes = (axes / variances) @ axes.T @ cross[kept]
        return slopes, (slopes * cross[kept]).sum(axis=0), len(variances)

    owner = np.repeat(list(groups), [group.shape[1] for group in groups.values()])
    slopes, explained, rank = least_squares(np.full(len(owner), True))
    free = len(starts) - (6 if "year" in groups else 2)
    errors = responses - table @ slopes
    noise, scatter = _long_run_variance(errors, starts, free), errors.var(axis=0) + 1e-12
    robust, plain = {}, {}
    for name in groups:
        _, without, smaller = least_squares(owner != name)
        df = max(rank - smaller, 1)
        robust[name] = stats.f.sf((explained - without) / df / np.maximum(noise, scatter), df, free)
        plain[name] = stats.chi2.sf((explained - without) / scatter, df)
    return robust, plain, slopes[0]


def _long_run_variance(errors: Array, starts: Array, free: int) -> Array:
    """n times the variance of the mean of n errors that may be dependent, for each column."""
    totals = np.add.reduceat(errors, starts)
    squares = (totals**2).sum(axis=0) + 1e-12
    # Neighbouring blocks that resemble each other show a memory longer than a block.
    memory = np.clip((totals[1:] * totals[:-1]).sum(axis=0) / squares, 0, 0.7)
    return squares / len(errors) * len(starts) / free * (1 + memory) / (1 - memory)


def _chances(exceeds: Array, cycles: list[Array], knots: int) -> Array:
    """A rate with a factor for each part of each cycle, and one whose logarithm is linear between knots.

    The factors are improved in turn, the last by a damped Newton step of a Poisson regression.
    """
    time = np.arange(len(exceeds))
    # A steep trend leaves a long stretch with no exceedance, on which no knots need be spent.
    first, last = (time[exceeds] if knots > 1 else time)[[0, -1]]
    chance = np.where((first <= time) & (time <= last), exceeds.sum() / (last - first + 1), 0)
    moment = np.clip((time - first) * _MOMENTS // (last - first + 1), 0, _MOMENTS - 1)
    place = np.linspace(0, knots - 1, _MOMENTS)
    tents = np.maximum(1 - np.abs(place[:, None] - np.arange(knots)), 0)  # one peaks at each knot
    for _ in range(8 if cycles or knots > 1 else 0):
        observed, expected = (np.bincount(moment, x, _MOMENTS) for x in (exceeds, chance))
        curvature = (tents.T * expected) @ tents + 0.1 * np.eye(knots)
        step = np.linalg.solve(curvature, (observed - expected) @ tents)
        chance *= np.exp(tents @ np.clip(step, -1.5, 1.5))[moment]
        for part in cycles:
            chance *= (np.bincount(part, exceeds) / np.maximum(np.bincount(part, chance), 1e-12))[part]
    return np.clip(chance, 1e-9, 0.99)
