"""From the user's data to a checked tally of exceedances."""

import numbers
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from .checks import Array, number, warn

_BLOCK = 2**17  # raw values tallied at a time, so that no step copies the whole sample
_EXACT = 2.0**53  # floats hold every whole number up to here


@dataclass(frozen=True, eq=False)
class Exceedances:
    """The observations at or above a threshold.

    `values` holds X - threshold and `counts` how often each occurred. The values are distinct and
    sorted, except that with covariates each row of the data keeps its own entry.
    """

    values: Array
    counts: Array
    threshold: float
    n_total: float
    integer: bool
    censor: float = np.inf  # excesses equal to this mean "this or more"
    covariates: dict[str, Array] = field(default_factory=dict)

    @property
    def n(self) -> float:
        return float(self.counts.sum())

    @property
    def rate(self) -> float:
        return self.n / self.n_total

    @property
    def on_threshold(self) -> float:
        return float(self.counts[self.values == 0].sum())

    def pooled(self) -> tuple[Array, Array]:
        """Distinct excesses and their counts, whatever the covariates."""
        return _merge(self.values, self.counts)


def tally(data: Any, counts: Any = None, discrete: bool = True) -> tuple[Array, Array]:
    """Return the distinct values of the data, sorted, and how often each occurs."""
    return _tally(*_rows(data, counts), discrete)


def at_least(counts: Array) -> Array:
    """How many observations reach each value of a tally."""
    return counts[::-1].cumsum()[::-1]


def exceedances(
    data: Any,
    threshold: Any,
    counts: Any = None,
    censor_at: Any = None,
    covariates: Any = None,
    discrete: bool = True,
) -> Exceedances:
    """Check the arguments of `fit` and keep the observations at or above the threshold."""
    rows, weights = _rows(data, counts)
    values, totals = _tally(rows, weights, discrete)
    censor_at = None if isinstance(censor_at, float) and censor_at == np.inf else censor_at
    integer = discrete or bool((values == np.floor(values)).all())
    u = number(threshold, "threshold", whole=integer)
    if integer and abs(u) >= _EXACT:
        raise ValueError(f"The threshold {u:.6g} is too large to subtract exactly; shift the data first.")
    if values[-1] < u:
        raise ValueError(
            f"No value reaches the threshold {u:.15g}: the largest is {values[-1]:.15g}. Lower the threshold."
        )
    censor = np.inf if censor_at is None else number(censor_at, "censor_at", whole=integer) - u
    if censor <= 0:
        raise ValueError(f"censor_at ({censor_at}) must be above the threshold ({u:.15g}).")

    n_total, columns = float(totals.sum()), _columns(covariates, data, len(rows))
    if columns:
        values, totals = rows.astype(float), np.ones(len(rows)) if weights is None else weights
    keep = (values >= u) & (totals > 0)
    excess, totals = np.minimum(values[keep] - u, censor), totals[keep]
    if censor_at is not None and not columns:
        excess, totals = _merge(excess, totals)
    columns = {name: column[keep] for name, column in columns.items()}
    return Exceedances(excess, totals, u, n_total, integer, censor, columns)


def _rows(data: Any, counts: Any) -> tuple[Array, Array | None]:
    """One value for each row of the input, with the row's count if it is a table."""
    if isinstance(data, Mapping):
        if counts is not None:
            raise ValueError("data is a mapping {value: count}, so leave out counts=.")
        data, counts = list(data.keys()), list(data.values())
    elif isinstance(data, pd.Series) and counts is None:
        advice = "Pass .to_dict() if it is a frequency table, or .to_numpy() if it holds the observations."
        if data.name in ("count", "proportion"):
            raise ValueError(f"The Series {data.name!r} is named like a result of value_counts(). {advice}")
        grouped = data.index.name is not None and data.index.dtype.kind in "iuf"
        if grouped and data.name in (None, "size", "n", "freq", "frequency"):
            warn(f"This Series looks like a result of groupby().size(), but is taken as raw data. {advice}")
    elif isinstance(data, pd.DataFrame) and data.shape[1] == 1:
        return _rows(data.iloc[:, 0], counts)
    values = _vector(data, "data")
    if counts is None:
        return values, None
    weights = _vector(counts, "counts").astype(float)
    if len(weights) != len(values):
        raise ValueError(f"data has {len(values)} entries but counts has {len(weights)}; they must match.")
    _require_aligned(data, counts, "counts")
    _require_counts(weights, "counts", 0, "Counts are whole numbers, zero or more.")
    return values, weights


def _vector(data: Any, name: str) -> Array:
    """A one-dimensional array of finite numbers."""
    if isinstance(data, str | bytes | Set) or not isinstance(data, Iterable):
        advice = " To read a file, use read_counts." if isinstance(data, str) else ""
        raise ValueError(f"{name} must be a sequence of numbers, not {data!r:.60}.{advice}")
    if np.ma.is_masked(data):
        raise ValueError(f"{name} has masked entries; drop them with .compressed().")
    items = data if hasattr(data, "__array__") else list(data)
    try:
        array = np.asarray(items)
    except ValueError:
        array = np.asarray(items, dtype=object)
    if array.ndim != 1:
        raise ValueError(f"{name} must be one column of numbers, but its shape is {array.shape}.")
    if array.size == 0:
        raise ValueError(f"{name} is empty.")
    if array.dtype.kind not in "iufb":
        for position, item in enumerate(items):
            if not isinstance(item, numbers.Real | Decimal):
                shown = str(item) if isinstance(item, str) else item
                raise ValueError(f"{name}[{position}] is {shown!r}, not a number. Convert or drop it.")
        array = array.astype(float)
    if array.dtype.kind == "f" and not np.isfinite([array.min(), array.max()]).all():
        position = int(np.argmin(np.isfinite(array)))
        raise ValueError(f"{name}[{position}] is {array[position]}. Drop missing and infinite entries.")
    return array


def _require_counts(values: Array, name: str, offset: int, advice: str) -> None:
    bad = values < 0
    if values.dtype.kind == "f":
        bad |= values != np.floor(values)
    if bad.any():
        position = int(np.argmax(bad))
        raise ValueError(f"{name}[{offset + position}] is {values[position]}. {advice}")


def _tally(rows: Array, weights: Array | None, discrete: bool) -> tuple[Array, Array]:
    advice = 'Counts are whole numbers, zero or more; for measurements, fit model="gpd".'
    values, counts = [], []
    for start in range(0, len(rows), _BLOCK):
        block = rows[start : start + _BLOCK]
        if discrete:
            _require_counts(block, "data", start, advice)
        if weights is None:
            block, block_counts = np.unique(block, return_counts=True)
        else:
            block_counts = weights[start : start + _BLOCK]
        values.append(block.astype(float))
        counts.append(block_counts)
    distinct, totals = _merge(np.concatenate(values), np.concatenate(counts))
    if not totals.any():
        raise ValueError("data is empty: every count is zero.")
    return distinct[totals > 0], totals[totals > 0]


def _merge(values: Array, counts: Array) -> tuple[Array, Array]:
    distinct, position = np.unique(values, return_inverse=True)
    return distinct, np.bincount(position, weights=counts)


def _columns(covariates: Any, data: Any, n_rows: int) -> dict[str, Array]:
    if covariates is None:
        return {}
    if isinstance(covariates, pd.Series) and covariates.name is not None:
        covariates = covariates.to_frame()
    if not isinstance(covariates, Mapping | pd.DataFrame):
        raise ValueError('scale_covariates must name its columns: pass {"t": values} or a DataFrame.')
    columns = {}
    for key, column in covariates.items():
        name = str(key)
        if name in columns:
            raise ValueError(f"Two covariates are named {name!r}; rename one.")
        columns[name] = _vector(column, f"scale_covariates[{name!r}]").astype(float)
        if len(columns[name]) != n_rows:
            raise ValueError(
                f"The covariate {name!r} has {len(columns[name])} entries but data has {n_rows}; "
                "give one for every entry of data, also those below the threshold."
            )
        _require_aligned(data, column, f"the covariate {name!r}")
    return columns


def _require_aligned(data: Any, other: Any, name: str) -> None:
    """Entries are paired by position, which is a mistake if pandas labels say otherwise."""
    labelled = all(isinstance(x, pd.Series | pd.DataFrame) for x in (data, other))
    if labelled and not data.index.equals(other.index):
        raise ValueError(
            f"data and {name} have different indexes. Align them, or use .to_numpy() to pair by position."
        )
