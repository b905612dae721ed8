"""From a year and the number of a week to the week's first day, in the calendar that the numbers fit."""

import re
from typing import NamedTuple

import pandas as pd

from .options import Options


class Numbering(NamedTuple):
    name: str
    first_weekday: int  # 0 is Monday
    anchor: int  # the day of January that always falls in week 1
    first_week: int = 1


ISO = Numbering("ISO weeks, which start on Monday", 0, 4)
CDC = Numbering("the CDC's (MMWR) weeks, which start on Sunday", 6, 4)
# The calendars that a format may mean. The first is taken, unless the file has weeks that it lacks.
_CALENDARS = {
    "iso-week": [ISO],
    "cdc-week": [CDC],
    "%V": [ISO, CDC],
    "%W": [Numbering("%W", 0, 7, 0), ISO, CDC],
    "%U": [Numbering("%U", 6, 7, 0), ISO, CDC],
}
_YEAR, _WEEK, _WEEKDAY = r"(?P<year>\d{4})", r"(?P<week>\d\d?)", r"(?:\D+(?P<weekday>[1-7]))?"
_LAST_MONTH = 13  # some agencies number a year's total as its thirteenth month
_ONE_WEEK = pd.Timedelta(weeks=1)


def weeks_by_format(texts: pd.Series, date_format: str, options: Options) -> pd.Series | None:
    """The dates, if the format names a calendar of weeks, or is that of a year and a week with no day."""
    besides_year = "".join(re.findall("%[^YG]", date_format))
    calendars = _CALENDARS.get(besides_year or date_format)
    if calendars is None:
        return None
    week_comes_first = re.search("%[VWU].*%", date_format)
    first, second = (_WEEK, _YEAR) if week_comes_first else (_YEAR, _WEEK)
    numbers = texts.str.extract(rf"^\D*{first}\D*{second}{_WEEKDAY}\D*$")
    calendar = max(calendars, key=lambda calendar: _first_days(numbers, calendar).count())
    if calendar != calendars[0]:
        _report(calendar, options)
    return _days(numbers, calendar)


def weeks_by_guess(spelled: pd.Series, heading: str, options: Options) -> pd.Series | None:
    """The dates, if most are like "2014 w52", or like "2014 52" and cannot be months.

    `heading` holds the names of the columns, which may name the calendar.
    """
    numbers = spelled.str.extract(rf"^{_YEAR} w{_WEEK}{_WEEKDAY}$")
    if numbers["week"].notna().mean() < 0.5:
        numbers = spelled.str.extract(rf"^{_YEAR} {_WEEK}$").assign(weekday=1)
        if not _rather_weeks(numbers):
            return None
        options.notes.append(
            "The dates are read as years and weeks, because many of the numbers are too large for months. "
            "To confirm that, give date_format='iso-week' or 'cdc-week'. Otherwise give their real format."
        )
    expected, other = (CDC, ISO) if re.search("mmwr|cdc", heading) else (ISO, CDC)
    calendar = max(expected, other, key=lambda calendar: _fit(numbers, calendar))
    if calendar != expected:
        _report(calendar, options)
    elif re.search(r"(?<![a-z])epi", heading) and not re.search("mmwr|cdc|iso", heading):
        options.notes.append(
            f"The epidemiological weeks are taken as {ISO.name}, as in Europe. In the Americas such weeks "
            "start on Sunday, and may be numbered differently. Give date_format='iso-week' or "
            "date_format='cdc-week' to say which calendar the file uses."
        )
    return _days(numbers, calendar)


def _rather_weeks(numbers: pd.DataFrame) -> bool:
    """Whether numbers beside years are weeks, and not months with a misprint or spans such as 201819."""
    no_months = numbers["week"].astype(float) > _LAST_MONTH
    if not no_months.any() or len(numbers) < 2:
        return False
    consecutive = any(_gapless(_first_days(numbers, calendar)) for calendar in (ISO, CDC))
    return consecutive or (no_months.mean() >= 0.5 and not numbers["year"].is_unique)


def _fit(numbers: pd.DataFrame, calendar: Numbering) -> tuple[int, bool]:
    """How many of these weeks the calendar has, and whether they follow each other in it.

    Each calendar has a week 53 in years when the other has none, so the wrong one leaves a hole.
    """
    days = _first_days(numbers, calendar)
    return days.count(), _gapless(days)


def _report(calendar: Numbering, options: Options) -> None:
    options.notes.append(
        f"The weeks are taken as {calendar.name}, because that calendar has a week 53 in the same years as "
        "the file. To choose the calendar yourself, give date_format='cdc-week' or date_format='iso-week'."
    )


def _days(numbers: pd.DataFrame, calendar: Numbering) -> pd.Series:
    """The day of the week that is given, counted from 1, or else the first day."""
    weekday = numbers["weekday"].astype(float).fillna(1)
    return _first_days(numbers, calendar) + pd.to_timedelta(weekday - 1, unit="D")


def _first_days(numbers: pd.DataFrame, calendar: Numbering) -> pd.Series:
    """The first day of each week, or NaT if the year has no such week."""
    week = numbers["week"].astype(float)
    new_year = pd.to_datetime(numbers["year"], format="%Y", errors="coerce")
    anchor = new_year + pd.Timedelta(days=calendar.anchor - 1)
    days = _start_of_week(anchor, calendar) + pd.to_timedelta(7 * (week - 1), unit="D")
    next_year = _start_of_week(anchor + pd.DateOffset(years=1), calendar)
    return days.where((week >= calendar.first_week) & (days < next_year))


def _start_of_week(days: pd.Series, calendar: Numbering) -> pd.Series:
    return days - pd.to_timedelta((days.dt.day_of_week - calendar.first_weekday) % 7, unit="D")


def _gapless(days: pd.Series) -> bool:
    """Whether the weeks follow each other with none left out."""
    return not days.hasnans and days.max() - days.min() == (days.nunique() - 1) * _ONE_WEEK
