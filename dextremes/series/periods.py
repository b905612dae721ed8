"""Totals by period, and which periods a series covers only in part."""

from typing import Any

import numpy as np
import pandas as pd
from pandas.tseries.frequencies import to_offset
from pandas.tseries.offsets import MonthBegin, MonthEnd, QuarterBegin, QuarterEnd, YearBegin, YearEnd

from ..data.arguments import Array

# pandas has renamed these frequencies, and no version takes both names.
_RENAMED = {"M": "ME", "Q": "QE", "Y": "YE", "A": "YE", "H": "h", "ME": "M", "QE": "Q", "YE": "Y"}
_OF_MONTHS = (MonthBegin, MonthEnd, QuarterBegin, QuarterEnd, YearBegin, YearEnd)


def period(per: Any) -> Any:
    """The pandas offset that `per` names."""
    name = str(per).lstrip("0123456789")
    renamed = str(per).removesuffix(name) + _RENAMED.get(name, name)
    for spelling in (per, renamed):
        try:
            if (offset := to_offset(spelling)).n > 0:
                return offset
        except (ValueError, TypeError):
            continue
    raise ValueError(
        "per must be a pandas frequency, such as 'D' for days, 'W' for weeks, 'MS' for months or 'YS' for "
        f"years, not {per!r}."
    )


def length(per: Any) -> float:
    """About how many days a period lasts."""
    start = pd.Timestamp("2001-01-01") + per
    return (start + per - start) / pd.Timedelta(days=1)


def keeps_whole(per: Any, unit: str) -> bool:
    """Whether each "day", "month" or "year" of the calendar lies within a single period."""
    if unit == "year":
        return per.base in (YearBegin(), YearEnd())
    if unit == "month":
        return isinstance(per, _OF_MONTHS)
    return length(per).is_integer()


def total(counts: pd.Series, per: Any, min_count: int = 0) -> pd.Series:
    """The sum of each period, or NaN if it has fewer than `min_count` counts.

    Days and longer periods follow the local clock, so a day may have 23 or 25 hours, or no midnight.
    """
    dates = pd.DatetimeIndex(counts.index)
    clock = dates.tz_localize(None)
    if dates.tz is None:
        return counts.resample(per).sum(min_count=min_count)
    if length(per) < 1:
        midnight = _in_zone(clock[:1].normalize(), dates.tz)[0]
        return counts.resample(per, origin=midnight).sum(min_count=min_count)
    totals = counts.set_axis(clock).resample(per).sum(min_count=min_count)
    return totals.set_axis(_in_zone(pd.DatetimeIndex(totals.index), dates.tz))


def holding(dates: pd.DatetimeIndex, totals: pd.Series, per: Any) -> Array:
    """Which of the periods of `totals` hold any of the dates."""
    labels = pd.DatetimeIndex(totals.index)
    if length(per) >= 1:
        labels, dates = labels.tz_localize(None), dates.tz_localize(None)
        if isinstance(per, pd.offsets.Day) or not isinstance(per, pd.offsets.Tick):
            labels = labels.normalize()  # a day that had no midnight
    if pd.Grouper(freq=per).closed == "right":  # the label is the last day
        edges = labels.insert(0, labels[0] - per) + pd.Timedelta(days=1)
    else:
        edges = labels.insert(len(labels), labels[-1] + per)
    places = edges.as_unit("us").searchsorted(dates.as_unit("us"), side="right") - 1
    return np.isin(np.arange(len(labels)), places)


def _in_zone(clock: pd.DatetimeIndex, zone: Any) -> pd.DatetimeIndex:
    """Of a time that came twice, the first; for one that never came, the next that did."""
    return clock.tz_localize(zone, ambiguous=np.ones(len(clock), dtype=bool), nonexistent="shift_forward")
