"""Plots of data and fits. Those that take `ax` draw on it, or on new axes, and return it."""

from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator
from scipy.special import ndtri

from .checks import Array, Rng, choice, confidence, number, resamples
from .fitting import Fit, maximum_of
from .goodness import quantile_residuals
from .maximum import Maximum
from .models import MODELS
from .tally import at_least, tally
from .thresholds import ThresholdChoice

_STYLES = {"data": ("#333333", "o")} | {name: model.look for name, model in MODELS.items()}


def style(model: str) -> dict[str, Any]:
    """The ``color`` and ``marker`` that stand for a model, or for ``"data"``, in every plot."""
    choice(model, "model", _STYLES)
    return dict(zip(("color", "marker"), _STYLES[model]))


def frequency(data: Any, counts: Any = None, *, ax: Axes | None = None, label: str = "value") -> Axes:
    """A stem for each distinct value, as tall as its count. `label` names the values on the axis."""
    values, totals = tally(data, counts)
    ax = _axes(ax, label, "count")
    ax.vlines(values, 0, totals, color=_STYLES["data"][0], linewidth=1.2 if len(values) < 100 else 0.6)
    ax.plot(values, totals, linestyle="", markersize=4 if len(values) < 100 else 1.5, **style("data"))
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
    return ax


def survival(
    fits: Fit | Sequence[Fit] | Mapping[str, Fit],
    *,
    ax: Axes | None = None,
    label: str = "value",
) -> Axes:
    """P(X >= x) on log-log axes: the data of the first fit, and each model.

    A fit with covariates is averaged over its exceedances.
    """
    fits = [fits] if isinstance(fits, Fit) else list(fits.values() if isinstance(fits, Mapping) else fits)
    if not fits:
        raise ValueError("survival needs at least one fit.")
    data = maximum_of(fits[0]).data
    values, counts = data.pooled()
    ax = _axes(ax, label, "P(X ≥ x)")
    observed, shown = at_least(counts) / data.n_total, _thin(len(values))
    ax.plot(
        values[shown] + data.threshold,
        observed[shown],
        linestyle="",
        markersize=3.5,
        label="data",
        zorder=3,
        **style("data"),
    )
    top = values[-1] + data.threshold
    for fit in fits:
        best = maximum_of(fit)
        k = _grid(best, top - fit.threshold)
        _curve(ax, k + fit.threshold, best.data.rate * _mean_tail(best, k), fit)
    ax.set_yscale("log")
    _log_axis(ax, "x", data.threshold, top)
    ax.set_ylim(observed[-1] / 30, 2 * observed[0])
    ax.legend(loc="lower left")
    return ax


def qq(
    fit: Fit,
    *,
    ax: Axes | None = None,
    label: str = "value",
    level: float = 0.9,
    max_probability: float = 1,
    n_resamples: int = 2000,
    rng: Rng = None,
) -> Axes:
    """The paper's QQ plot for counts: the model's quantiles, not rounded, against the observed ones.

    Tied observations form a column. In a good fit the column at x fills the gap between the diagonals
    y = x and y = x + 1. The dashed lines bound, at each height, the middle `level` of the values in
    `n_resamples` samples simulated from the model. Only quantiles up to `max_probability` are drawn.
    """
    best = maximum_of(fit)
    data, u = best.data, fit.threshold
    if best.design:
        raise ValueError("With covariates each observation has its own quantiles; use plots.residuals.")
    reached = data.counts.cumsum()
    ends = reached[_thin(len(reached))]
    ranks = np.unique(np.r_[_thin(data.n) + 1, ends, ends[:-1] + 1])  # with both ends of each column
    observed = data.values[np.searchsorted(reached, ranks)]
    keep = (ranks / (data.n + 1) <= number(max_probability, "max_probability")) & (observed < data.censor)
    if not keep.any():
        raise ValueError(f"No observation lies below max_probability={max_probability}; raise it.")
    ranks, observed = ranks[keep], observed[keep] + u

    # The order statistics of a uniform sample are ratios of gamma sums, so the cost does not grow with n.
    gaps = np.random.default_rng(rng).standard_gamma(
        np.diff(np.r_[0, ranks, data.n + 1]), (resamples(n_resamples), len(ranks) + 1)
    )
    above = gaps[:, ::-1].cumsum(axis=1)[:, ::-1]
    limits = np.quantile(above[:, 1:] / above[:, :1], [(1 + confidence(level)) / 2, (1 - level) / 2], axis=0)
    modelled, *band = u + _quantile(best, np.log(np.vstack([(data.n + 1 - ranks) / (data.n + 1), limits])))

    ax = _axes(ax, f"observed {label}", f"{fit.label} quantile")
    span = np.geomspace(1, max(observed[-1], modelled[-1]) - u + 1, 50) + u - 1
    for offset in (0, 1) if data.integer else (0,):
        ax.plot(span, span + offset, color="0.55", linewidth=0.9)
    for edge in band:
        ax.plot(np.floor(edge) if data.integer else edge, modelled, "--", color="0.25", linewidth=0.8)
    ax.plot(observed, modelled, linestyle="", markersize=3, **style(fit.model))
    ax.xaxis.set_major_locator(MaxNLocator(5, integer=data.integer, steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_locator(MaxNLocator(6, integer=data.integer, steps=[1, 2, 5, 10]))
    return ax


def residuals(fit: Fit, against: str | None = None, *, ax: Axes | None = None, rng: Rng = None) -> Axes:
    """Randomised quantile residuals: a normal QQ plot, or a scatter `against` one of the covariates."""
    table = quantile_residuals(fit, rng)
    if against is None:
        shown = _thin(len(table)).astype(int)
        x, y = ndtri((shown + 1) / (len(table) + 1)), np.sort(table["residual"])[shown]
        ax = _axes(ax, "standard normal quantile", "quantile residual")
        ax.axline((0, 0), slope=1, color="0.55", linewidth=0.9)
    else:
        choice(against, "covariate", maximum_of(fit).data.covariates)
        table = table.iloc[:: 1 + len(table) // 5000]
        x, y = table[against], table["residual"].to_numpy()
        ax = _axes(ax, against, "quantile residual")
        for height in ndtri([0.05, 0.5, 0.95]):
            ax.axhline(height, color="0.55", linewidth=0.9, linestyle="--" if height else "-")
    ax.plot(x, y, linestyle="", markersize=2.5, alpha=0.7, **style(fit.model))
    return ax


def return_levels(
    fit: Fit, *, ax: Axes | None = None, label: str = "value", level: float = 0.95, at: Any = None
) -> Axes:
    """Return levels with a pointwise Wald band, to ten times the sample size, and the data."""
    data = maximum_of(fit).data
    m = np.geomspace(1.5 / data.rate, 10 * data.n_total, 25)
    value, lower, upper = np.array([fit.return_level(x, level, "wald", at=at) for x in m]).T
    ax, colour = _axes(ax, "once in … observations", label), style(fit.model)["color"]
    step = "mid" if data.integer and value[-1] - value[0] < 30 else None
    ax.fill_between(m, lower, upper, color=colour, alpha=0.2, linewidth=0, step=step)  # type: ignore[arg-type]
    ax.plot(m, value, color=colour, drawstyle="steps-mid" if step else "default")
    if at is None:
        shown = _thin(len(data.values))
        waits = data.n_total / at_least(data.counts)
        ax.plot(
            waits[shown], data.values[shown] + data.threshold, linestyle="", markersize=3, **style("data")
        )
    ax.set_xscale("log")
    if value[0] >= 0 and value[-1] > 30 * max(value[0], value[len(value) // 4]):
        ax.set_yscale("log")
    return ax


def diagnostics(fit: Fit, *, label: str = "value", rng: Rng = None) -> Figure:
    """Four checks of a fit in one figure: class shares, the tail, quantiles and return levels.

    With covariates, the residuals replace the quantiles and the return levels.
    """
    best = maximum_of(fit)
    data = best.data
    figure, ((first, second), (third, fourth)) = plt.subplots(2, 2, figsize=(7, 5.8), layout="constrained")
    values, counts = data.pooled()
    top = values[np.searchsorted(counts.cumsum(), 0.85 * data.n)]  # the other panels show the rest
    top = max(top, min(24, values[-1])) if data.integer else top or values[-1]
    width = np.ceil((top + 1) / 25) if data.integer else top / 24
    edges = np.unique(np.minimum(np.arange(0, top + 1.5 * width, width), data.censor))
    observed = np.histogram(values, np.r_[edges, np.inf], weights=counts)[0][:-1] / data.n
    classes = label if data.integer and width == 1 else f"{label}, in classes of {width:.3g}"
    _axes(first, classes, "share of exceedances").vlines(
        edges[:-1] + data.threshold, 0, observed, _STYLES["data"][0]
    )
    first.plot(
        edges[:-1] + data.threshold,
        -np.diff(_mean_tail(best, edges)),
        linestyle="",
        markersize=4,
        **style(fit.model),
    )
    first.xaxis.set_major_locator(MaxNLocator(5, integer=data.integer))
    survival(fit, ax=second, label=label)
    if best.design:
        seed = np.random.default_rng(rng).integers(2**32)  # the same residuals in both panels
        residuals(fit, ax=third, rng=int(seed))
        residuals(fit, best.design.names[0], ax=fourth, rng=int(seed))
    else:
        qq(fit, ax=third, label=label, rng=rng)
        if values[-1] > 100 * (data.threshold or top / 10) > 0:
            for which in "xy":
                _log_axis(third, which, data.threshold, max(*third.get_xlim(), *third.get_ylim()))
        return_levels(fit, ax=fourth, label=label)
    return figure


def thresholds(evidence: ThresholdChoice | pd.DataFrame) -> Figure:
    """The evidence of `select_threshold`, or the table of `threshold_scan`, against the threshold."""
    table = evidence.evidence if isinstance(evidence, ThresholdChoice) else evidence
    titles = {
        "mean_excess": "mean excess",
        "xi": "shape ξ",
        "modified_scale": "σ − ξu",
        "discrepancy": "quantile discrepancy",
    }
    if not isinstance(table, pd.DataFrame) or "modified_scale" not in table:
        raise ValueError("thresholds takes the result of select_threshold or threshold_scan.")
    names = [name for name in titles if name in table]
    shape, size = ((2, 2), (7, 5)) if len(names) == 4 else ((3, 1), (6.4, 6))
    figure, axes = plt.subplots(*shape, figsize=size, sharex=True, layout="constrained")
    u, wide = table.index.to_numpy(dtype=float), table.index[-1] > 50 * max(table.index[0], 1)
    for ax, name in zip(axes.flat, names):
        ax.set_ylabel(titles[name])
        ax.plot(
            u, table[name], markersize=3, linewidth=1, **style("data" if name == "mean_excess" else "dgpd")
        )
        if name != "discrepancy":
            ax.fill_between(u, table[f"{name}_lower"], table[f"{name}_upper"], color="0.85", linewidth=0)
        if isinstance(evidence, ThresholdChoice):
            ax.axvline(evidence.threshold, color="0.25", linestyle="--", linewidth=0.9)
        if name == "discrepancy" or (wide and name == "mean_excess"):
            ax.set_yscale("log")
        elif wide and name == "modified_scale":
            ax.set_yscale("symlog", linthresh=10)
    if wide:
        _log_axis(axes.flat[0], "x", u[0], u[-1])
    else:
        axes.flat[0].xaxis.set_major_locator(MaxNLocator(6, integer=True))
    for ax in np.atleast_1d(axes[-1]):
        ax.set_xlabel("threshold u")
    return figure


def _axes(ax: Axes | None, x: str, y: str) -> Axes:
    ax = plt.subplots(layout="constrained")[1] if ax is None else ax
    if not isinstance(ax, Axes):
        raise ValueError(f"ax must be one matplotlib Axes, not a {type(ax).__name__}.")
    ax.set_xlabel(x, parse_math=False)  # a name from a file is text, even with dollar signs in it
    ax.set_ylabel(y, parse_math=False)
    return ax


def _log_axis(ax: Axes, which: str, low: float, high: float) -> None:
    """A logarithmic axis for values from `low` to `high`, with a few legible ticks and room for zero."""
    if low < 0:
        return
    axis, start = getattr(ax, f"{which}axis"), low or min(1, high / 4)
    set_scale = getattr(ax, f"set_{which}scale")
    if low:
        set_scale("log")
    else:
        set_scale("symlog", linthresh=start, linscale=0.4)
    ticks: Any
    if high < 5 * low:
        ticks = MaxNLocator(4, integer=high - low >= 2, steps=[1, 2, 5, 10]).tick_values(low, high)
    elif high < 50 * start:
        ticks = LogLocator(subs=(1, 2, 5)).tick_values(start, high)
    else:
        stride = np.ceil(np.log10(high / start) / 5)
        ticks = 10 ** np.arange(np.ceil(np.log10(start)) + stride * (not low), np.log10(high), stride)
    axis.set_ticks([*([] if low else [0]), *(x for x in ticks if start <= x <= high)])
    axis.set_ticks([], minor=True)
    if high < 50 * start:
        axis.set_major_formatter("{x:.12g}")
    margin = (max(high / start, 1 + 1e-9)) ** 0.04
    getattr(ax, f"set_{which}lim")(low / margin if low else -0.2 * start, high * margin)


def _curve(ax: Axes, x: Array, y: Array, fit: Fit) -> None:
    name = fit.label.replace("$", r"\$")
    ax.plot(
        x,
        y,
        linewidth=1.2,
        markersize=5,
        fillstyle="none",
        markevery=1 if len(x) < 25 else 0.12,
        label=name,
        **style(fit.model),
    )


def _thin(n: float) -> Array:
    """At most 900 of the positions 0 to n - 1, crowded towards the last."""
    return np.unique(np.r_[np.linspace(0, n - 1, 500), n - np.geomspace(1, n, 400)].round().astype(np.int64))


def _grid(best: Maximum, top: float) -> Array:
    if not best.data.integer:
        return np.r_[0, top * np.geomspace(1e-4, 1, 200)]
    return np.unique(np.geomspace(1, max(top, 0) + 1, 200).round() - 1)


def _mean_tail(best: Maximum, k: Array) -> Array:
    a, b = best.working(best.likelihood.rows)
    if best.design is None:
        return np.exp(best.model.tail(k, a, b))
    return np.array([best.data.counts @ np.exp(best.model.tail(x, a, b)) for x in k]) / best.data.n


@np.errstate(all="ignore")
def _quantile(best: Maximum, log_p: Array) -> Array:
    """The excess reached with probability p by a continuous law whose floor is the model."""
    a, b = best.working()
    if best.model.name in ("dgpd", "gpd"):
        return best.model.rough_level(log_p, a, b)
    k = best.model.level(log_p, a, b)
    top, bottom = (np.exp(best.model.tail(x, a, b) - log_p) for x in (k, k + 1))
    return k + np.clip(np.nan_to_num((top - 1) / (top - bottom)), 0, 1)
