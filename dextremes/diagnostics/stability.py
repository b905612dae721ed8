"""The default rule for a threshold: start high, and go higher while the tail above still changes.

A fit can describe the bulk of its exceedances well and still have a shape that is a little wrong,
which ruins an extrapolation. No test sees that in time, so the rule never descends just because it may.
"""

import numpy as np

from ..data.arguments import Array
from ..data.tally import Exceedances, at_least
from ..estimation.climb import limits
from ..estimation.newton import newton
from ..estimation.starts import starting_points
from ..inference.cautions import FEW
from .threshold_scan import likelihood_above

LIMIT = 9  # the misfit that a true D-GPD exceeds in a few samples of a hundred
_HINT = 5  # a loss that it exceeds in about one sample of five
_START = 3.5  # the first threshold leaves this many exceedances, times the square root of the sample size
_CLASSES = 4  # two parameters match three classes exactly


def starting_threshold(data: Exceedances, inflation: float = 1, among: Array | None = None) -> float:
    """The value, or the one `among` those given, that leaves about 3.5 sqrt(n) independent exceedances."""
    if data.n < 50 or len(data.values) < _CLASSES:
        raise ValueError(
            f"Too little data to choose a threshold: that takes at least 50 observations with {_CLASSES} "
            f"distinct values, but there are {data.n:.0f} with {len(data.values)}. Gather more, or count "
            "over longer periods if the values are too few."
        )
    among = _usable(data, data.values if among is None else among, 10)
    if not among.size:
        raise ValueError(
            f"No threshold leaves 10 exceedances and {_CLASSES} distinct values; try lower ones."
        )
    wanted = _START * np.sqrt(_size(data))
    wanted = max(wanted, min(wanted * np.sqrt(inflation), _size(data) / 3))  # but never deep into the body
    censored = data.counts[data.values >= data.censor].sum()  # these say little about the shape
    return float(_nearest(data, among, wanted + censored)[0])


def telling_level(data: Exceedances) -> float:
    """Where to study the order in time: about the starting threshold, with some value below it."""
    return float(_nearest(data, data.values[1:], _START * np.sqrt(_size(data)))[0])


def stable_threshold(data: Exceedances, inflation: float = 1, among: Array | None = None) -> float:
    """The first threshold from the start upwards whose misfit is within the limit; if none is, the start."""
    start = starting_threshold(data, inflation, among)
    higher = _usable(data, rungs(data, start) if among is None else among, FEW * inflation)
    u = np.r_[start, higher[higher > start]]
    return float(u[np.argmax(misfit(data, u) <= LIMIT * inflation)])


def rivals(data: Exceedances, u: float, inflation: float = 1) -> set[float]:
    """Other thresholds that could as well have been chosen, and whose answers an interval should span."""
    k, (later, lost, xi) = data.n * data.share_reaching(u), later_tail(data, u, inflation)
    found = [later] if lost > _HINT * inflation else []
    if (lower := _nearest(data, data.values, 2.7 * k))[0] < u and misfit(data, lower)[0] <= LIMIT * inflation:
        found.append(lower[0])
    # Half of a small sample adds mostly noise. It is worth that for a light tail, whose shape creeps upwards.
    higher = _usable(data, data.values[data.values >= u], 25 * inflation, classes=5)
    if higher.size and (xi < 0 or k >= 200 * inflation):
        found.append(_nearest(data, higher, k / 2)[0])
    # A want of distinct values can force the threshold into the body. Only the last three can correct that.
    if np.count_nonzero(data.values >= u) == _CLASSES and k > 1.25 * _START * np.sqrt(_size(data)):
        found.append(data.values[-3])
    return set(map(float, found))


def later_tail(data: Exceedances, u: float, inflation: float = 1) -> tuple[float, float, float]:
    """Where a new tail is likeliest to begin above u, what the fit at u loses there, and that fit's shape.

    It looks higher than `misfit`, among values too few to move the threshold there. A heavier fit to
    a mere handful would allow any answer, so that case is left to the check of the largest values.
    """
    top = np.r_[u, rungs(data, u, 10 * inflation)]
    (lost,), shapes = _losses(data, top[:1], top)
    lost[(shapes[1:] > shapes[0]) & (data.n * data.share_reaching(top) < FEW * inflation)] = 0
    return top[lost.argmax()], lost.max(), shapes[0]


def misfit(data: Exceedances, thresholds: Array) -> Array:
    """How badly the fit above each threshold describes the data above any higher one: its worst loss.

    The ten largest values are censored, so that a few outliers cannot pass for the start of a new tail.
    """
    eleventh = data.values[max(int(np.count_nonzero(at_least(data.counts) > 10)) - 1, 0)]
    lost, _ = _losses(data.above(0, eleventh + 1), thresholds, rungs(data, thresholds.min()))
    return lost.max(axis=1, initial=0)


@np.errstate(all="ignore")
def _losses(data: Exceedances, thresholds: Array, higher: Array) -> tuple[Array, Array]:
    """A table of losses, by threshold u and `higher` one v; and the shapes at all of these, in that order.

    Threshold stability carries the fit from u to v. Its loss is twice the log-likelihood by which it
    falls short there of the fit made at v.
    """
    u = np.r_[thresholds, higher]
    likelihood = likelihood_above(data, u)
    # A few of Newton's steps come near enough to each peak, even to one at a corner.
    found = newton(likelihood, next(starting_points(likelihood)), np.arange(len(u)), limits(likelihood), 16)
    a, xi = np.where(likelihood.enough_classes() & np.isfinite(found.value), found.theta.T, np.nan)
    table, pairs = np.zeros((len(thresholds), len(higher))), np.nonzero(thresholds[:, None] < higher)
    low, high = pairs[0], pairs[1] + len(thresholds)
    carried = np.column_stack([np.log(np.exp(a[low]) + xi[low] * (u[high] - u[low])), xi[low]])
    lost = likelihood(carried, high, derivatives=False)[0] - found.value[high]
    table[pairs] = np.where(np.isnan(a[low] + a[high]), 0, 2 * data.n * data.share_reaching(u[high]) * lost)
    return table, xi


def rungs(data: Exceedances, lowest: float, least: float = 15) -> Array:
    """Thresholds from `lowest` up, each with about three quarters of the exceedances of the last."""
    usable = _usable(data, data.values[data.values >= lowest], least, classes=3)
    if not usable.size:
        return usable
    wanted = data.n * data.share_reaching(lowest) * 0.75 ** np.arange(120)
    return np.unique(_nearest(data, usable, wanted[wanted >= least]))


def _size(data: Exceedances) -> float:
    """The sample size, less any flood of zeros: the smallest value counts for two thirds at most."""
    return min(data.n, 3 * (data.n - data.counts[0]))


def _usable(data: Exceedances, u: Array, least: float, classes: int = _CLASSES) -> Array:
    distinct = len(data.values) - np.searchsorted(data.values, u)
    return u[(np.rint(data.n * data.share_reaching(u)) >= least) & (distinct >= classes)]


def _nearest(data: Exceedances, u: Array, wanted: Array | float) -> Array:
    """Those of the thresholds u whose numbers of exceedances are nearest in ratio to the wanted ones."""
    counts = data.n * data.share_reaching(u)
    borders = np.sqrt(counts[1:] * counts[:-1])
    return u[np.searchsorted(-borders, -np.atleast_1d(wanted) * (1 + 1e-9))]
