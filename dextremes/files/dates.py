"""From the text of dates to moments: the day, the time of day and the zone."""

import math
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from .cells import CLOCK, key
from .days import read_days
from .options import Options, SeriesOptions
from .weeks import weeks_by_format

_ZONE = r"[-+]\d\d:?\d\d|[-+]\d\d?$|[A-Za-z]+"  # whatever could be an offset or the name of a zone
_SHORT_OFFSET = r":\d\d ?[A-Za-z]*[-+][1-9](?::\d\d)?$"  # GMT+1, which pandas would apply unseen, or reverse
_HOUR_24 = r"(?:^|(?<=[ Tt_]))24(?=:\d\d)"
_DAY_AND_CLOCK = rf"^(.{{0,60}}?)(?:(?:[t:]|,? ){CLOCK})?$"
_GROUPS = ["day", "hours", "minutes", "seconds", "half", "zone", "zone hours", "zone minutes"]
_DAY, _HOUR = 86_400, 3600  # seconds
_UNIX_UNITS = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}  # how many make a second
_LAST_SECOND = 9e9  # of Unix time, in 2255: about the last that every version of pandas can hold
_DRIFT = 0.5  # seconds: a fraction of a day with five decimals can be so far from the time that it means
_NEARLY_ALL = 0.9  # of the times must lie that near a whole minute, as only one true time in sixty does
# How far before the end of a period programs put its last instant: .999999, .999 or SQL Server's .997.
_LAST_INSTANTS = pd.to_timedelta([1, 1000, 3000], unit="us")


def read_dates(cells: pd.Series, heading: str, options: SeriesOptions) -> pd.DatetimeIndex:
    """The moment of each cell. `heading` holds the names of the columns that the cells come from."""
    codes, distinct = pd.factorize(cells)
    _, first_rows = np.unique(codes, return_index=True)
    texts = pd.Series(distinct, cells.index[first_rows], dtype=object)
    at_24 = texts.str.contains(_HOUR_24)
    dates, offsets = _parse(texts.str.replace(_HOUR_24, "00", regex=True), heading, options)
    dates = dates.mask(texts.str.lower().isin(["now", "today"]))  # pandas would give the time of reading
    if dates.isna().any():
        line = dates.index[dates.isna()][0]
        raise ValueError(
            f"{texts[line]!r:.60} on line {line} is not a date, or is not written like the other dates. Say "
            "how the dates are written with date_format=: for example '%d/%m/%Y', or '%G-%V' for a year and "
            "a week, 'excel' for Excel's serial numbers, or 'unix' for seconds since 1970. If a cell "
            "stands for an unknown date or time, list that cell in na_values=. To leave out the line, give "
            f"{options.skipping([line])}."
        )
    if options.date_format is None:
        dates = _without_drift(dates, options)
    if at_24.any():
        dates = _with_hour_24(dates, at_24, options)
    if options.tz is not None:
        dates = _converted(dates, offsets, options.tz)
    elif offsets.nunique(dropna=False) > 1 and dates.dt.time.nunique() > 1:
        options.notes.append(
            "The times are in several time zones, or in summer and winter time. The reader took each time as "
            "it is written. To convert all times to one zone, name the zone, as in tz='UTC'."
        )
    return pd.DatetimeIndex(dates)[codes]


def _parse(texts: pd.Series, heading: str, options: SeriesOptions) -> tuple[pd.Series, pd.Series]:
    """The times as they are written, and how many minutes each is ahead of UTC if that is known."""
    date_format = options.date_format
    if date_format == "unix":
        return _from_unix(pd.to_numeric(texts, errors="coerce")), pd.Series(0.0, texts.index)
    if date_format and "%z" in date_format.lower():
        return _with_zones(texts, date_format)
    parts = texts.map(key).str.extract(_DAY_AND_CLOCK).set_axis(_GROUPS, axis=1)
    days, clock, offsets = parts["day"].fillna(""), _clock(parts), _offsets(parts)
    if date_format is None:
        return read_days(days, heading, options) + clock, offsets
    if date_format == "excel":
        return (_from_excel(days, options) + clock).dt.round("s"), offsets
    if (dates := weeks_by_format(days, date_format, options)) is not None:
        return dates + clock, offsets
    dates = _in_utc(texts, date_format)
    if "%" not in date_format:  # pandas' "ISO8601" and "mixed" apply an offset, so they get only the day
        with_offset = offsets.notna() & dates.notna()
        dates = (_in_utc(days.where(with_offset), date_format) + clock).where(with_offset, dates)
        dates = dates.mask(texts.str.contains(_SHORT_OFFSET))
    elif dates.isna().all():  # the format may be that of the day alone
        dates = _in_utc(days, date_format) + clock
    return dates, offsets


def _converted(dates: pd.Series, offsets: pd.Series, tz: Any) -> pd.Series:
    if offsets.isna().any():
        raise ValueError(
            f"the time on line {offsets.isna().idxmax()} gives no offset from UTC, such as +01:00, so the "
            "time cannot be converted to another zone. Leave out tz=."
        )
    utc = dates - pd.to_timedelta(offsets, unit="min")
    try:
        return utc.dt.tz_localize("UTC").dt.tz_convert(tz)
    except (KeyError, TypeError):
        raise ValueError(f"tz must name a time zone, such as 'Europe/Paris', not {tz!r}.") from None


def _in_utc(texts: pd.Series, date_format: str) -> pd.Series:
    try:
        return pd.to_datetime(texts, format=date_format, errors="coerce", utc=True).dt.tz_localize(None)
    except KeyError:
        raise ValueError(
            "a date names a time zone that is not known. Write each zone with its usual capital letters, as "
            "in UTC or Europe/Paris."
        ) from None


def _with_zones(texts: pd.Series, date_format: str) -> tuple[pd.Series, pd.Series]:
    """pandas keeps the time as written only within one zone, so each zone is read apart."""
    utc = _in_utc(texts, date_format)
    written = utc.copy()
    if utc.notna().all():
        zones = texts.str.findall(_ZONE).str.join(" ")
        for _, group in texts.groupby(zones):
            written.loc[group.index] = pd.to_datetime(group, format=date_format).dt.tz_localize(None)
    return written, written.sub(utc).dt.total_seconds() / 60


def _from_unix(numbers: pd.Series) -> pd.Series:
    """The unit is the longest in which the typical number is a date."""
    typical = numbers.dropna().abs().median()
    unit: Any = next((unit for unit, n in _UNIX_UNITS.items() if typical < n * _LAST_SECOND), "s")
    possible = numbers.abs() < _UNIX_UNITS[unit] * _LAST_SECOND
    return pd.to_datetime(numbers.where(possible), unit=unit).dt.round("us")


def _from_excel(texts: pd.Series, options: Options) -> pd.Series:
    """Days since the workbook's day zero. A second number is the time, as a fraction of a day."""
    pieces = texts.str.replace(",", ".").str.partition(" ")
    serials = pd.to_numeric(pieces[0], errors="coerce")
    serials = serials + pd.to_numeric(pieces[2].replace("", "0"), errors="coerce")
    zero = (options.day_zero - datetime(1970, 1, 1)).total_seconds()
    seconds = (zero + _DAY * serials.astype(float)).round()
    dates = pd.to_datetime(seconds.where(seconds.abs() < _LAST_SECOND), unit="s")
    return dates.fillna(_in_utc(texts, "%Y-%m-%d"))  # the cells that the workbook itself shows as dates


def _without_drift(dates: pd.Series, options: Options) -> pd.Series:
    """Round times that were meant to be whole minutes.

    A spreadsheet stores a time as a fraction of a day, so midnight can come out as 23:59:59.998 of the
    day before.
    """
    rounded = dates.dt.round("min")
    shortfall = rounded - dates
    near = shortfall.abs() <= pd.Timedelta(seconds=_DRIFT)
    falls_short = near & (shortfall > pd.Timedelta(0))
    if near.mean() < _NEARLY_ALL or not falls_short.any():
        return dates
    if shortfall.nunique() == 1 and shortfall.iloc[0] in _LAST_INSTANTS:
        if options.is_workbook:
            options.notes.append(
                f"Every time ends just before a whole minute, as {dates.iloc[0].time()} does. The reader "
                "took each time as the end of its period. If the times should be whole minutes, give "
                "date_format='excel', which rounds them."
            )
        return dates
    # A text file shows that it came from a spreadsheet only by the steady step of its times.
    waits = rounded.drop_duplicates().sort_values().diff().dropna()
    steady = waits.eq(waits.min()).mean() > 0.5
    return rounded.where(near, dates) if options.is_workbook or steady else dates


def _with_hour_24(dates: pd.Series, at_24: pd.Series, options: Options) -> pd.Series:
    """Put 24:00 at the end of its day. If that is the file's habit, a label is the end of its period."""
    seconds = (dates - dates.dt.normalize()).dt.seconds
    at_zero = seconds.eq(0) & ~at_24
    step = pd.Timedelta(seconds=math.gcd(_DAY, *seconds.unique()))
    dates = dates.mask(at_24, dates + pd.Timedelta(days=1))
    waits = dates.sort_values().diff().dropna()
    regular = step.total_seconds() >= _HOUR or waits.eq(step).mean() > 0.5
    habit = at_24.sum() > at_zero.sum() and (at_24.sum() > 1 or regular)
    if not habit or seconds[at_24].any():  # in a timetable that runs on to 24:30, 24:00 ends nothing
        return dates
    options.notes.append(
        "The times run to 24:00, so each time is taken as the end of its period. Each time is moved back "
        f"{step.total_seconds() / 60:g} minutes, to the start of the period. In this way, a count at 24:00 "
        "belongs to the day that is written beside it."
    )
    return dates - step


def _clock(parts: pd.DataFrame) -> pd.Series:
    """The time of day, from the groups of CLOCK."""
    hours, minutes, seconds = (
        parts[name].fillna("0").str.replace(",", ".").astype(float)
        for name in ("hours", "minutes", "seconds")
    )
    valid = (hours <= 24) & (minutes < 60) & (seconds < 61)  # a leap second is the 60th
    hours = hours.where(parts["half"].isna(), hours % 12) + 12 * parts["half"].eq("pm")
    since_midnight = _HOUR * hours + 60 * minutes + seconds
    return pd.to_timedelta(since_midnight.where(valid), unit="s").dt.round("us")


def _offsets(parts: pd.DataFrame) -> pd.Series:
    """Minutes ahead of UTC, or NaN where no zone is named."""
    hours, minutes = parts["zone hours"].astype(float), parts["zone minutes"].astype(float).fillna(0)
    offsets = 60 * hours + np.copysign(minutes, hours)
    named_as_utc = offsets.isna() & parts["zone"].isin(["z", "utc", "gmt"])
    return offsets.mask(named_as_utc, 0)
