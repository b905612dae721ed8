"""Reasons not to believe an analysis, each with what to do about it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import stats

from ..data.arguments import Array
from ..diagnostics.clusters import Dependence, clusters
from ..diagnostics.goodness_of_fit import gof_test
from ..diagnostics.largest_values import pile, surprise
from ..diagnostics.stability import LIMIT, misfit
from ..inference.cautions import FEW
from ..inference.fitting import Fit
from .tail import Tail

Verdict = tuple[bool, str]

_LEVEL = 0.01  # of each test, so that all of them together seldom cry wolf
_COVARIATES = "as both scale_covariates and rate_covariates to dx.fit"


def run_checks(tail: Tail, doubts: list[str]) -> pd.DataFrame:
    peaks, ties = _largest(tail)
    verdicts = {
        "values": (not doubts, " ".join(doubts) or "None looks like a total or a code for a missing value."),
        "exceedances": _enough(tail),
        "fit": _fit(tail),
        "largest values": _largest_values(tail, peaks),
        "pile at the maximum": _pile(tail, ties),
    }
    if tail.dependence:
        verdicts |= dict(_in_time(tail.dependence))
    return pd.DataFrame(verdicts.values(), pd.Index(list(verdicts), name="check"), ["passed", "message"])


def _largest(tail: Tail) -> tuple[Array, int]:
    """The largest values in descending order, one from each cluster; and how many equal the maximum."""
    data = tail.best.data
    values, counts = data.values + data.threshold, data.counts
    if tail.line and tail.inflation > 1 and data.rate < 1:
        peaks = tail.line.values[clusters(tail.line, data.threshold)["peak"].to_numpy()]
        values, counts = np.unique(np.minimum(peaks, values[-1]), return_counts=True)
    return np.repeat(values[-40:], np.minimum(counts[-40:], 40).astype(int))[::-1], int(counts[-1])


def widening(tail: Tail) -> str:
    """Sentences on why the exceedances tell less than their number suggests, if they do."""
    data, said = tail.best.data, ""
    if tail.inflation > 1:
        said += f" They are dependent, and worth about {data.n / tail.inflation:,.0f} independent ones."
    if len(data.values) < 8:
        said += f" They take only {len(data.values)} distinct values, which makes the intervals wider."
    return said


def _enough(tail: Tail) -> Verdict:
    k = tail.best.data.n
    if k / tail.inflation >= (50 if tail.inflation > 1 else FEW):  # the cost of dependence is uncertain too
        return True, f"There are {k:,.0f}.{widening(tail)}"
    return False, (
        f"There are only {k:,.0f}, so the intervals are wide and rough.{widening(tail)} Gather more data, or "
        "lower the threshold if you set it, and do not extrapolate far."
    )


def _fit(tail: Tail) -> Verdict:
    best = tail.best
    u = best.data.threshold
    if best.irregular or not best.smooth:
        return False, (
            f"The shape is {best.theta[1]:.2f}: the counts run into a ceiling, and the intervals are rough. "
            "If the recording stops there, pass censor_at; if the quantity does, do not extrapolate."
        )
    if misfit(tail.everything, np.array([u]))[0] > 1.5 * LIMIT * tail.inflation:
        return False, (
            f"The tail changes its shape above {u:.0f}, so the fit cannot be carried beyond the data. Try a "
            "higher threshold, and ask whether the data mix several kinds of event."
        )
    try:
        test = gof_test(Fit(best), "chi-square")
    except ValueError:
        if best.data.rate < 1 / 3 or len(best.data.values) > 6:
            return True, "Nothing speaks against the fit, but the data allow no close test."
        return False, (
            "The counts take so few values that the fit rests on the body of the data and cannot be tested. "
            "Do not extrapolate, or count over longer periods."
        )
    pvalue = stats.chi2.sf(test.statistic / tail.inflation, test.df)
    if pvalue >= _LEVEL / 2:
        return True, f"The D-GPD describes the exceedances (chi-square test, {_p(pvalue)})."
    return False, (
        f"The D-GPD does not describe the exceedances (chi-square test, {_p(pvalue)}). Look for rounded or "
        "favoured values with dx.plots.diagnostics, and try a higher threshold."
    )


def _largest_values(tail: Tail, peaks: Array) -> Verdict:
    if not (pvalues := surprise(tail.best, peaks, tail.inflation)):
        return True, "Not tested: too few distinct values lie below them."
    (large, small), top = pvalues, f"The largest values (up to {peaks[0]:,.0f})"
    if large < 2 * _LEVEL:
        return False, (
            f"{top} are too large for the rest ({_p(large)}). Look them up: remove any that is an error. "
            "If they are real, they have a cause of their own, and the answers understate it."
        )
    if small < 2 * _LEVEL:
        return False, (
            f"{top} are too small for the rest ({_p(small)}), so the answers are probably too high. "
            "Look for a limit to the quantity, raise the threshold, and do not extrapolate."
        )
    return True, f"{top} are as the rest would predict."


def _pile(tail: Tail, ties: int) -> Verdict:
    data = tail.best.data
    if pile(tail.best, ties) >= _LEVEL / 5:
        return True, "The maximum is not repeated more than chance allows."
    top = data.values[-1] + data.threshold
    return False, (
        f'{data.counts[-1]:,.0f} values equal the maximum. If it means "this or more", pass '
        f"censor_at={top:.0f}; if it is a code for a missing value, remove them."
    )


def _in_time(found: Dependence) -> Iterator[tuple[str, Verdict]]:
    theta, pvalues = found.theta(), dict(found.pattern.pvalues)
    allowance = f"The intervals allow for it by counting {found.inflation:.1f} observations as one"
    clustered = (
        f"Exceedances come in clusters (extremal index {theta:.2f}, {_p(found.pvalue)}). {allowance}; those "
        "of result.fit do not. A return level counts every observation of a cluster, so plan with maximum. "
        "Slow swings, and cycles that the calendar lacks, count as clusters too."
    )
    mild = f"Exceedances hardly cluster (extremal index {theta:.2f})."
    mild += f" There is a little dependence. {allowance}." if found.inflation > 1 else ""
    matters = found.pvalue < _LEVEL and (theta < 0.85 or found.dispersion > 3)
    yield "clusters", (False, clustered) if matters else (True, mild)

    trend = pvalues.pop("trend")
    cycles = [name for name, p in pvalues.items() if p < (2 * _LEVEL if name == "year" else _LEVEL / 2)]
    cycles = [name for name in cycles if name != "quarter" or "year" not in cycles]  # a sharp season has both
    seasonal = (
        f"Exceedances depend on the time of {' and of '.join(cycles)}. The answers average over the cycle, "
        "and understate its busy part. For a given time, pass its cosine and sine, or a 1 on the busy dates, "
        f"{_COVARIATES}."
    )
    even = f"Exceedances follow no cycle that was tested: {', '.join(pvalues)}."
    untested = "Not tested: the series is too short or too coarse to show one."
    yield "season", (False, seasonal) if cycles else (True, even if pvalues else untested)

    drifting = (
        f"The tail {'grows' if found.pattern.rising else 'shrinks'} over time ({_p(trend)}), so the answers "
        f"describe the past. Analyse the recent years alone, or pass the time {_COVARIATES}."
    )
    yield "trend", (True, "The tail shows no drift and no jump.") if trend >= _LEVEL else (False, drifting)


def _p(pvalue: float) -> str:
    return "p < 0.001" if pvalue < 0.001 else f"p = {pvalue:.3f}"
