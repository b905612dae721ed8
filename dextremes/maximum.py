"""Find the maximum of a likelihood, or say why there is none."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice, product
from typing import Any

import numpy as np

from .checks import Array, NoMaximumError
from .likelihood import Design, Likelihood, working
from .models import DGPD, Model
from .solver import Solution, newton, simplex
from .tally import Exceedances

_SMALL = 200  # up to this many exceedances, a second peak is likely enough to look for
IRREGULAR = -0.5  # from this shape down, the estimates are not asymptotically normal
_ROUGH = -0.45  # near and below xi = -1/2 the end of the support puts corners in the likelihood


@dataclass(frozen=True, eq=False)
class Maximum:
    """A model at its best working parameters: all that intervals, tests and plots need of a fit."""

    data: Exceedances
    likelihood: Likelihood
    design: Design | None
    theta: Array
    nll: float
    cov: Array  # of theta; NaN if the maximum is not smooth
    local: bool  # whether the likelihood was seen to climb higher towards an edge

    @property
    def model(self) -> Model:
        return self.likelihood.model

    @property
    def names(self) -> list[str]:
        return [*self.model.parameters, *(f"sigma_{name}" for name in self.data.covariates)]

    @property
    def smooth(self) -> bool:
        return not np.isnan(self.cov).any()

    @property
    def irregular(self) -> bool:
        return self.model.pareto and bool(self.theta[1] <= IRREGULAR)

    def natural(self, theta: Array) -> Array:
        """The parameters as the user sees them, for a batch of working parameters."""
        if self.design:
            return theta @ self.design.matrix().T
        return np.stack([link.natural(x) for link, x in zip(self.model.parameters.values(), theta.T)], 1)

    def natural_cov(self) -> Array:
        """The covariance of those parameters, by the delta method."""
        slopes = [link.slope(x) for link, x in zip(self.model.parameters.values(), self.theta)]
        jacobian = self.design.matrix() if self.design else np.diag(slopes)
        return jacobian @ self.cov @ jacobian.T

    def of_counts(self) -> Likelihood:
        """The likelihood, except that a density fitted to counts gives way to the masses of its floor."""
        if self.model.discrete or not self.data.integer:
            return self.likelihood
        return replace(self.likelihood, model=DGPD, delta=0.0)

    def row_at(self, at: Any) -> Array | None:
        """The row of the design at the covariate values `at`, checked."""
        if self.design is None:
            if at is not None:
                raise ValueError("This fit has no covariates, so leave out at=.")
            return None
        row = self.design.row_at(at)
        if not np.isfinite(working(self.theta[None], row)[0]).all():
            raise ValueError(f"The fitted scale is not positive at {at}; stay within the range of the data.")
        return row

    def working(self, rows: Array | None = None) -> tuple[Array, Array]:
        """The model's (a, b) at the maximum, for the given rows of the design."""
        a, b = working(self.theta[None], rows)
        return a[0], b[0]


def _limits(likelihood: Likelihood) -> tuple[Array, Array]:
    """The box in which to search for the working parameters."""
    lower, upper = np.array([link[2:] for link in likelihood.model.parameters.values()], dtype=float).T
    if likelihood.rows is not None:
        slopes = np.full(likelihood.rows.shape[1] - 1, np.inf)
        return np.r_[0, lower[1], -slopes], np.r_[np.inf, upper[1], slopes]
    return lower, upper


@np.errstate(all="ignore")
def solve(likelihood: Likelihood, start: Array | None = None) -> Solution:
    """Fit every tally of a batch, with a few starts in turn. Those with no maximum come back as NaN."""
    n, size = len(likelihood.shares), len(_limits(likelihood)[0])
    best = Solution(
        np.full((n, size), np.nan), np.full(n, np.inf), np.zeros((n, size, size)), np.zeros(n, bool)
    )
    todo = np.flatnonzero(likelihood.enough_classes())
    for guess in chain([] if start is None else [start], islice(_starts(likelihood), 2)):
        found = _climb(likelihood, np.broadcast_to(guess, (n, size))[todo], todo)
        _polish(likelihood, found, todo, np.flatnonzero(_at_corner(likelihood, found)))
        usable = found.converged | _at_corner(likelihood, found)
        best.put(todo[usable], found.take(usable))
        if not (todo := todo[~usable]).size:
            break
    return best


@np.errstate(all="ignore")
def _search(likelihood: Likelihood, starts: Array) -> tuple[Solution, bool]:
    """Fit one tally from all starts at once. Also says if the likelihood climbs higher towards an edge."""
    members = np.zeros(len(starts), dtype=int)
    found = _climb(likelihood, starts, members)
    for best_few in (2, 1):  # the restart frees a simplex that has collapsed on a ridge
        rough = np.flatnonzero(_at_corner(likelihood, found))
        _polish(likelihood, found, members, rough[np.argsort(found.value[rough])[:best_few]])
    value = np.where(found.converged | _at_corner(likelihood, found), found.value, np.inf)
    winner = np.argmin(value - 1e-11 * found.converged, keepdims=True)  # a smooth peak wins a tie
    return found._replace(value=value).take(winner), bool(found.value.min() < value.min() - 1e-6)


def _climb(likelihood: Likelihood, starts: Array, members: Array, patience: int = 100) -> Solution:
    found = newton(likelihood, starts, members, _limits(likelihood), patience)
    if likelihood.rows is not None and (done := np.flatnonzero(found.converged)).size:
        # Steps also become tiny as a scale slides to zero, but there they stay large beside that scale.
        theta = found.theta[done]
        step = np.linalg.solve(found.hessian[done], likelihood(theta, members[done])[1][..., None])[..., 0]
        moved = working(theta - step, likelihood.rows)[0] - working(theta, likelihood.rows)[0]
        found.converged[done] = np.abs(moved).max(axis=1) < 1e-3
    return found


def _rough(likelihood: Likelihood, found: Solution) -> Array:
    return found.theta[:, 1] < _ROUGH if likelihood.model.pareto else np.zeros_like(found.converged)


def _at_corner(likelihood: Likelihood, found: Solution) -> Array:
    return _rough(likelihood, found) & ~found.converged & np.isfinite(found.value)


def _polish(likelihood: Likelihood, found: Solution, members: Array, rough: Array) -> None:
    """Move the rows `rough` past the corners where they stalled, and see if the peak beyond is smooth."""
    if rough.size:
        theta = simplex(
            lambda *at: likelihood(*at, derivatives=False)[0], found.theta[rough], members[rough]
        )[0]
        found.put(rough, _climb(likelihood, theta, members[rough], patience=12))


def _starts(likelihood: Likelihood) -> Iterator[Array]:
    rows = likelihood.rows
    guesses = likelihood.model.starts(likelihood.values + likelihood.delta, likelihood.shares)
    if rows is None:
        yield from guesses
        return
    flat = []
    for guess in guesses:  # no trend, and the scale in the design's unit
        slopes = np.zeros((len(guess), rows.shape[1] - 1))
        flat.append(np.column_stack([np.exp(guess[:, 0]) / rows[0, 0], guess[:, 1], slopes]))
        yield flat[-1]
    # Small samples can have another peak at a steep trend, with a tiny scale at one end of a covariate.
    for j, guess, drop in product(range(1, rows.shape[1]), flat[1:3], (0.9, 0.9999)):
        for end in (rows[:, j].min(), rows[:, j].max()):
            steep = guess.copy()
            steep[:, j + 1] = -drop * guess[:, 0] * rows[0, 0] / end
            yield steep


def maximise(model: Model, data: Exceedances, delta: float) -> Maximum:
    """Fit one data set, with more care than a batch gets."""
    values, counts = data.pooled() if data.covariates else (data.values, data.counts)
    likelihood = Likelihood(model, values[None], counts[None] / data.n, data.censor, delta)
    if len(values) <= len(model.parameters):
        seen = " and ".join(f"{value + data.threshold:.15g}" for value in values)
        cause = f"All exceedances equal {seen}" if len(values) == 1 else f"There are only two classes, {seen}"
        raise NoMaximumError(
            f"{cause}, but the {model.label} needs at least {len(model.parameters) + 1} distinct values. "
            f"Lower the threshold{', or raise censor_at' if values[-1] >= data.censor else ''}."
        )
    design, start = None, None
    if data.covariates:
        design, start = _without_trend(likelihood, data)
        likelihood = replace(likelihood, rows=design.rows(data.covariates))
        likelihood = likelihood.of(data.values, data.counts[None])

    found, local = _best_peak(likelihood, data, start)
    if not np.isfinite(found.value[0]):
        raise NoMaximumError(_why_not(likelihood, data))
    cov = np.linalg.inv(data.n * found.hessian[0]) if found.converged[0] else found.hessian[0] * np.nan
    return Maximum(data, likelihood, design, found.theta[0], float(data.n * found.value[0]), cov, local)


def _without_trend(pooled: Likelihood, data: Exceedances) -> tuple[Design, Array]:
    """The design, in units of the scale that fits when covariates are ignored, and that fit as a start."""
    a, xi = solve(pooled).theta[0]
    if np.isnan(a):
        a, xi = next(_starts(pooled))[0]
    start = np.r_[1, xi if xi > _ROUGH else 0, np.zeros(len(data.covariates))]
    return Design.of(data.covariates, np.exp(a)), start


def _best_peak(likelihood: Likelihood, data: Exceedances, start: Array | None) -> tuple[Solution, bool]:
    """Trust the first smooth peak of a large sample. In any other case, search from many starts."""
    starts = [] if start is None else [start]
    if data.n > _SMALL:
        first = solve(likelihood, start)
        if first.converged[0] and not _rough(likelihood, first)[0]:
            return first, False
        if np.isfinite(first.value[0]):
            starts.append(first.theta)
    large = len(data.values) > 10 * _SMALL  # then more starts would cost much and find nothing new
    return _search(likelihood, np.vstack([*starts, *islice(_starts(likelihood), 2 if large else None)]))


def _why_not(likelihood: Likelihood, data: Exceedances) -> str:
    model, ties = likelihood.model, data.on_threshold
    if not model.discrete and likelihood.delta == 0 and ties:
        return (
            f"The likelihood is unbounded and has no local maximum: {ties:.0f} values equal the "
            'threshold, and their density grows without limit as sigma -> 0. Use model="dgpd" or delta=0.5.'
        )
    if data.covariates:
        return (
            "The likelihood has no maximum with a positive scale in every row: the trend drives the scale "
            "to zero at an extreme of the covariates. Use fewer covariates, or lower the threshold."
        )
    if model.name == "nbinom":
        return (
            "The negative binomial likelihood has no maximum: it keeps rising towards a limit in r. If the "
            'variance of the excesses is no larger than their mean, that limit is model="poisson".'
        )
    return (
        f"The {model.label} likelihood keeps rising as the parameters run to their limits, so these data "
        "do not determine them. Lower the threshold, or censor less."
    )
