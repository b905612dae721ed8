"""The likelihood of a batch of tallies. Censoring and covariates live here, for every model."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .checks import Array, number
from .models.base import SHAPE, Model

_BLOCK = 8192  # cells evaluated at a time: enough to keep NumPy busy, few enough to stay in the cache


@dataclass(frozen=True, eq=False)
class Design:
    """A scale that is linear in covariates: sigma = row @ (theta_0, theta_2, theta_3, ...).

    Rows are centred and rescaled, so that the solver sees the same problem in any units.
    """

    names: tuple[str, ...]
    centre: Array
    spread: Array
    unit: float

    @classmethod
    def of(cls, covariates: dict[str, Array], unit: float) -> "Design":
        table = np.column_stack(list(covariates.values()))
        design = cls(tuple(covariates), table.mean(axis=0), table.std(axis=0), unit)
        for j, name in enumerate(design.names):
            if np.ptp(table[:, j]) <= 1e-13 * np.abs(table[:, j]).max():
                raise ValueError(f"The covariate {name!r} is constant over the exceedances; leave it out.")
        rows = design.rows(covariates) / unit
        for j, name in enumerate(design.names[1:], start=3):
            if np.linalg.matrix_rank(rows[:, :j], tol=1e-4 * np.sqrt(len(rows))) < j:
                raise ValueError(f"The covariate {name!r} is collinear with those before it; leave it out.")
        return design

    def rows(self, covariates: Mapping[str, Any]) -> Array:
        table = (np.column_stack([covariates[name] for name in self.names]) - self.centre) / self.spread
        return self.unit * np.column_stack([np.ones(len(table)), table])

    def row_at(self, at: Any) -> Array:
        """The row for one setting of the covariates."""
        at = at.to_dict() if isinstance(at, pd.Series) else at
        if not isinstance(at, Mapping) or set(at) != set(self.names):
            example = ", ".join(f"{name!r}: {mean:.4g}" for name, mean in zip(self.names, self.centre))
            raise ValueError(f"This fit has covariates; give one value for each, as in at={{{example}}}.")
        return self.rows({name: number(at[name], f"at[{name!r}]") for name in self.names})

    def matrix(self) -> Array:
        """The linear map from theta to (sigma, xi, sigma_t, ...)."""
        matrix = np.diag([self.unit, 1, *self.unit / self.spread])
        matrix[0, 2:] = -self.unit * self.centre / self.spread
        return matrix


def working(theta: Array, rows: Array | None) -> tuple[Array, Array]:
    """A model's (a, b) for each member of a batch and, if there are covariates, each row."""
    b = theta[:, 1:2] if theta.shape[1] > 1 else np.zeros((len(theta), 1))
    if rows is None:
        return theta[:, :1], b
    with np.errstate(all="ignore"):
        return np.log(np.delete(theta, 1, axis=1) @ rows.T), b


def gather(jet: Array, a: Array, rows: Array | None, size: int) -> tuple[Array, Array, Array]:
    """Add up a jet of shape (6, batch, cells) into a value, gradient and Hessian in theta."""
    total = jet.sum(axis=2).T
    if rows is None:
        return total[:, 0], total[:, 1 : 1 + size], total[:, [[3, 4], [4, 5]]][:, :size, :size]
    slope = np.exp(-a)[..., None] * np.insert(rows, 1, 0, axis=1)  # of a = log(sigma), in theta
    gradient = (jet[1][:, None] @ slope)[:, 0]
    hessian = slope.transpose(0, 2, 1) @ ((jet[3] - jet[1])[..., None] * slope)
    hessian[:, 1] = hessian[:, :, 1] = (jet[4][:, None] @ slope)[:, 0]
    gradient[:, 1], hessian[:, 1, 1] = total[:, 2], total[:, 5]
    return total[:, 0], gradient, hessian


@dataclass(frozen=True, eq=False)
class Likelihood:
    """The negative log-likelihood per observation of each tally in a batch.

    `values` and `shares` have shape (tallies, cells), and each row of `shares` adds up to one.
    Working per observation makes the solver blind to the sample size.
    """

    model: Model
    values: Array
    shares: Array
    censor: Array | float = np.inf  # one for all tallies, or a column with one for each
    delta: float = 0.0
    rows: Array | None = None  # one row of the design for each cell

    def of(self, values: Array, counts: Array) -> "Likelihood":
        """The same model for other tallies."""
        shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
        return replace(self, values=np.broadcast_to(values, shares.shape), shares=shares)

    @np.errstate(all="ignore")
    def __call__(
        self, theta: Array, members: Array | None = None, *, derivatives: bool = True
    ) -> tuple[Array, Array, Array]:
        """Value, gradient and Hessian at each row of theta; the value is inf where theta is invalid.

        `members` says which tally each row belongs to. By default all belong to the first.
        """
        n, size = theta.shape
        members = np.zeros(n, dtype=int) if members is None else members
        value, gradient, hessian = np.zeros(n), np.zeros((n, size)), np.zeros((n, size, size))
        cells = self.values.shape[1]
        height = max(1, _BLOCK // cells)
        for top in range(0, n, height):
            batch = slice(top, top + height)
            for left in range(0, cells, _BLOCK):
                parts = self._block(theta[batch], members[batch], slice(left, left + _BLOCK), derivatives)
                for total, part in zip((value, gradient, hessian), parts):
                    total[batch] -= part
        valid = np.isfinite(value + gradient.sum(axis=1) + hessian.sum(axis=(1, 2)))
        if self.model.pareto:
            valid &= theta[:, 1] >= SHAPE.lower
        return np.where(valid, value, np.inf), gradient, hessian

    def _block(self, theta: Array, members: Array, cells: slice, derivatives: bool) -> tuple[Array, ...]:
        values, shares = self.values[members, cells], self.shares[members, cells]
        rows = None if self.rows is None else self.rows[cells]
        a, b = working(theta, rows)
        jet = self.model.log_mass(values + self.delta, a, b, derivatives)
        censor = self.censor[members] if isinstance(self.censor, np.ndarray) else np.full((1, 1), self.censor)
        if (censored := values >= censor).any():
            some = censored.any(axis=0)
            tail = self.model.log_tail(censor, a if rows is None else a[:, some], b, derivatives)
            jet[:, :, some] = np.where(censored[:, some], tail, jet[:, :, some])
        jet *= shares
        if not shares.all():
            jet[:, shares == 0] = 0  # an empty cell may lie outside the support
        return gather(jet, a, rows, theta.shape[1]) if derivatives else (jet[0].sum(axis=1),)

    def enough_classes(self) -> Array:
        """Whether each tally has more distinct values than the model has parameters."""
        seen = self.shares > 0
        low = np.where(seen, self.values, np.inf).min(axis=1, keepdims=True)
        high = np.where(seen, self.values, -np.inf).max(axis=1, keepdims=True)
        if len(self.model.parameters) == 1:
            return (low < high)[:, 0]
        return (seen & (low < self.values) & (self.values < high)).any(axis=1)
