"""Regression on a series whose errors may be dependent.

The errors are judged by their totals over long blocks of time, so that a burst of exceedances
counts as one accident.
"""

import numpy as np
from scipy import stats

from ..data.arguments import Array

_Tests = dict[str, Array]


def blocks(weights: Array, n_exceedances: int) -> Array:
    """Where blocks of equal weight begin. With more exceedances there are more blocks, and more in each."""
    count, total = max(round(2.2 * n_exceedances**0.5), 12), weights.cumsum()
    return np.unique(np.searchsorted(total, total[-1] * (np.arange(count) / count + 1e-9)))


def regress(responses: Array, groups: dict[str, Array], starts: Array) -> tuple[_Tests, _Tests, Array]:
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
    free = max(len(starts) - (6 if "year" in groups else 2), 1)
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
