"""What `analyse` returns: answers that allow for the choice of threshold and for dependence."""

import textwrap
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from html import escape
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from ..data.arguments import Array, confidence, critical, number
from ..data.notices import FitWarning
from ..estimation.fitted_model import Maximum
from ..inference import intervals
from ..inference.fitting import Fit
from ..inference.intervals import Estimate, for_each, wilson
from ..inference.prediction import Predictive, maximum_quantiles
from .checks import widening
from .tail import Tail


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """A checked model of the tail. Made by `analyse`.

    `checks` is a table by name, with the columns ``passed`` and ``message``. `per_year` is the number
    of observations a year, if it is known.

    An estimate comes from the fit at `threshold`. Its interval spans the profile intervals of that fit
    and of those at rival thresholds, lower and higher, each widened for dependence. Below a threshold the
    data answer for themselves. For several values of ``x``, ``m`` or ``years`` the answer is a table.
    """

    _tail: Tail
    checks: pd.DataFrame
    per_year: float | None
    _label: str
    _seed: int

    @property
    def threshold(self) -> int:
        """The exceedances are the observations at or above this."""
        return int(self._tail.best.data.threshold)

    @property
    def fit(self) -> Fit:
        """The D-GPD fit at the threshold. Its own intervals allow for neither that choice nor dependence."""
        return Fit(self._tail.best)

    def tail_probability(self, x: Any, level: float = 0.95) -> Any:
        """The chance that one observation reaches x, P(X >= x)."""

        @cache
        def observed(x: float) -> Estimate:
            share = float(self._tail.everything.share_reaching(x))
            return Estimate(share, *self._band(share, x, level).tolist())

        def answer(fit: Maximum, x: float) -> Estimate:
            return observed(x) if x < fit.data.threshold else intervals.tail_probability(fit, x, level)

        return for_each(lambda x: self._envelope(answer, number(x, "x")), x, "x")

    def return_level(self, m: Any = None, level: float = 0.95, *, years: Any = None) -> Any:
        """The level reached once in m observations on average: the largest x with P(X >= x) >= 1/m."""

        @cache
        def observed(m: float) -> Estimate:
            values = self._tail.everything.values
            tails = self._tail.everything.share_reaching(values)
            value = values[tails >= 1 / m][-1]
            upper, lower = (values[tails >= p][-1] for p in self._band(1 / m, value, level))
            return Estimate(float(value), float(lower), float(upper))

        def answer(fit: Maximum, m: float) -> Estimate:
            return observed(m) if m * fit.data.rate < 1 else intervals.return_level(fit, m, level)

        return self._for_periods(lambda m: self._envelope(answer, m), m, years)

    def maximum(self, m: Any = None, level: float = 0.95, *, years: Any = None) -> Any:
        """The largest of the next m observations: its median, and a range that holds it with chance `level`.

        Unlike a confidence interval, the range includes the luck of those observations. Clusters
        lower the median and the lower end. They may dissolve at levels beyond the data, so the upper
        end does not count on them.
        """
        tail, outside = self._tail, (1 - confidence(level)) / 2
        theta = tail.dependence.theta() if tail.dependence and tail.inflation > 1 else 1

        def answer(m: float) -> Estimate:
            trials, chances = 1 + (m - 1) * np.array([theta, theta, 1]), np.array([0.5, outside, 1 - outside])
            (median,) = maximum_quantiles(self._laws[:1], tail.everything, trials[:1], chances[:1]).tolist()
            lower, upper = maximum_quantiles(self._laws, tail.everything, trials[1:], chances[1:]).tolist()
            return Estimate(median, min(lower, median), max(upper, median))

        return self._for_periods(answer, m, years)

    def report(self, path: str | PathLike[str]) -> None:
        """Write one HTML page, which needs no network, with the answers, the checks and their pictures."""
        from .report import write_report  # here, because it loads matplotlib

        write_report(self, path)

    @cached_property
    def _laws(self) -> list[Predictive]:
        return [Predictive(fit) for fit in self._tail.fits]

    def _envelope(self, answer: Callable[[Maximum, float], Estimate], at: float) -> Estimate:
        """The estimate of the fit at the threshold, in the shortest interval that holds every fit's."""
        with warnings.catch_warnings(action="ignore", category=FitWarning):  # the checks have spoken
            values, lowers, uppers = zip(*(answer(fit, at) for fit in self._tail.fits))
        return Estimate(values[0], min(lowers), max(uppers))

    def _band(self, share: float, x: float, level: float) -> Array:
        """Wilson's interval for the share of the data that reach x."""
        n = self._tail.everything.n / self._tail.inflation_at(x)
        return np.clip(wilson(share, n, critical(level)), 0, 1)

    def _for_periods(self, answer: Callable[[float], Estimate], m: Any, years: Any) -> Any:
        if (m is None) == (years is None):
            raise ValueError("Give the period either as m, in observations, or as years=.")
        if years is None:
            return for_each(lambda m: answer(number(m, "m", least=1)), m, "m")
        if (per_year := self.per_year) is None:
            raise ValueError("The data have no dates. Pass per_year= to analyse, or give the period as m.")
        return for_each(lambda y: answer(per_year * number(y, "years", least=1 / per_year)), years, "years")

    @cached_property
    def _answers(self) -> pd.DataFrame:
        """Both answers as text, for three round periods about the length of the record."""
        n, per_year = self._tail.everything.n, self.per_year
        unit, size = ("year", per_year) if per_year and n >= per_year / 3 else ("observation", 1)
        periods = 10.0 ** (round(np.log10(n / size)) + np.arange(-1, 2))
        columns = {"return level": self.return_level, "largest value": self.maximum}
        rows = {
            f"{period:,.15g} {unit}{'s' * (period != 1)}": [
                _in_words(answer(period * size)) for answer in columns.values()
            ]
            for period in periods.tolist()
        }
        return pd.DataFrame(rows.values(), list(rows), list(columns))

    def _summary(self) -> tuple[str, str, list[tuple[Any, str]]]:
        """How the answers were found, the verdict, and the failed checks."""
        data, (sigma, xi) = self._tail.best.data, self.fit.params.values()
        pace = f" ({self.per_year:,.6g} a year)" if self.per_year else ""
        notes = widening(self._tail) if self.checks.at["exceedances", "passed"] else ""  # or it is said above
        if not self._tail.line:
            notes += " The data are in no known order, and are taken to be independent."
        basis = (
            "In brackets: a 95% confidence interval for the level reached once in that time, and a 95% "
            f"prediction range for the largest value. Both rest on a D-GPD (sigma {sigma:.3g}, xi {xi:.2f}) "
            f"for the {data.n:,.0f} of {data.n_total:,.0f} values{pace} that reach {self.threshold:,}.{notes}"
        )
        failed = list(self.checks["message"][~self.checks["passed"]].items())
        verdict = f"{len(failed)} of {len(self.checks)} checks failed:"
        return basis, verdict if failed else f"All {len(self.checks)} checks passed.", failed

    def __repr__(self) -> str:
        basis, verdict, failed = self._summary()
        advice = [textwrap.fill(f"- {name}: {text}", 80, subsequent_indent="  ") for name, text in failed]
        return "\n".join([self._answers.to_string(), "", verdict, *advice, "", textwrap.fill(basis, 80)])

    def _repr_html_(self) -> str:
        basis, verdict, failed = self._summary()
        advice = "".join(f"<li><strong>{name}:</strong> {escape(text)}</li>" for name, text in failed)
        return (
            f"<div>{self._answers.to_html(border=0)}<p><strong>{verdict}</strong></p>"
            f"{f'<ul>{advice}</ul>' if failed else ''}<p><small>{escape(basis)}</small></p></div>"
        )


def _in_words(estimate: Estimate) -> str:
    return "{} [{} to {}]".format(*(f"{x:,.0f}" if x < 1e12 else f"{x:.2g}" for x in estimate))
