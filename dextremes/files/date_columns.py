"""Find the columns that together spell the date."""

import re
from collections.abc import Iterable
from itertools import product

import numpy as np
import pandas as pd

from ..series.calendar import MONTH, WEEK
from .cells import CLOCK, DAY, MONTH_NAME, TEXT, key
from .date_names import other_words, part_mentioned, part_named
from .days import plain
from .options import SeriesOptions
from .table import COUNT_NAMES, Table

_SAMPLE = 1000  # rows, enough to show what a column holds
_IN_DIGITS = r"(1[6-9]|2[01])\d\d(\.0|(0[1-9]|1[0-2])([0-3]\d)?)?"  # 2020, 202012 or 20201224
_WEEK_IN_DIGITS = r"(19|20)\d\d([0-4]\d|5[0-3])(\.0)?"  # 202053
_HIGHEST = {"quarter": 4, "month": 12, "week": 53, "day": 31}
# The parts that can follow a year. Of two spellings that tell as many rows apart, the earlier is taken.
_SPELLINGS = [("month", "day"), ("month",), ("quarter",), ("week",), ("week", "day")]
# The parts that can come next in a date that ends with a year or a month. The usual one is first.
_NEXT = {"year": ["month", "quarter", "week"], "month": ["day"]}
_MONTHS_APART = 1.5  # how far the number of a week of the year can put it from its month


def date_columns(table: Table, taken: int | None, options: SeriesOptions) -> list[int]:
    """One column of dates, or a date and a time, or a year and its parts. `taken` holds the counts."""
    if options.date:
        return [table.find(name) for name in options.date]
    free = table.columns(besides=[taken])
    if found := _written_as_dates(table, free):
        columns = [_only(table, found), *_matching(table, free, CLOCK)[:1]]
    elif not (columns := _named_parts(table, free)):
        found = _matching(table, free, _IN_DIGITS) or _matching(table, free, _WEEK_IN_DIGITS)
        columns = [_only(table, found)]
    parts = further_parts(table, columns, free)
    whole = [*columns, *parts.values()]
    if "day" in parts and (_named_alike(table, whole) or _runs_day_by_day(table, whole)):
        return whole
    return columns


def precision(table: Table, columns: list[int]) -> str:
    """Whether the columns give only the "year", only the "month", or else the "day" or better."""
    if any(part_named(table.name(j)) in ("week", "quarter") for j in columns):
        return "day"
    filled = table.kinds[columns].ge(TEXT).all(axis=1)
    first_row = table.cells[columns].iloc[int(filled.argmax())]
    written = _joined(first_row)
    if re.fullmatch(r"\d{4}", written):
        return "year"
    return "month" if re.fullmatch(r"\d{4} m?\d\d?|m?\d\d? \d{4}", written) else "day"


def further_parts(table: Table, columns: list[int], free: list[int]) -> dict[str, int]:
    """The free columns whose cells could be the parts that the date lacks, by the name of each part."""
    candidates = [j for j in free if j not in columns and table.name(j) not in COUNT_NAMES]
    found: dict[str, int] = {}
    unit, last = precision(table, columns), columns[-1]
    while unit in _NEXT and (part := _next_part(table, candidates, _NEXT[unit], last)):
        unit, last = part
        found[unit] = last
        candidates.remove(last)
    return found


def _next_part(table: Table, candidates: list[int], units: list[str], beside: int) -> tuple[str, int] | None:
    """One of the units and a column that could hold it. Only a name tells a quarter from a month."""
    nearest_first = sorted(candidates, key=lambda j: abs(j - beside))
    # Try the columns that are named as each unit, and then those whose names mention no unit.
    for name, unit in [*zip(units, units), ("", units[0])]:
        for j in nearest_first:
            if part_mentioned(table.name(j)) == name and _share_fitting(table, j, unit) == 1:
                return unit, j
    return None


def _joined(cells: Iterable[str]) -> str:
    return " ".join(plain(key(cell)) for cell in cells)


def _only(table: Table, found: list[int]) -> int:
    if not found:
        raise ValueError(
            "no column holds dates in a form that the reader knows. Name the column of dates with date=, "
            "and say how the dates are written: for example date_format='%d/%m/%Y', or date_format='excel' "
            "for Excel's serial numbers (such as 43831), or date_format='unix' for seconds since 1970. If "
            "the year, the month and the day are in three columns, list the columns in date=."
        )
    if len(found) > 1:
        raise ValueError(f"several columns hold dates: {table.listed(found)}. Choose one with date=.")
    return found[0]


def _matching(table: Table, free: list[int], pattern: str) -> list[int]:
    """The columns in which at least half of the cells have this form."""
    sample = table.cells.head(_SAMPLE)
    return [j for j in free if sample[j].str.fullmatch(pattern, case=False).mean() >= 0.5]


def _written_as_dates(table: Table, free: list[int]) -> list[int]:
    """The columns in which at least half of the filled cells can only be dates."""
    kinds = table.kinds[free]
    n_dates, n_filled = kinds.eq(DAY).sum(), kinds.ge(TEXT).sum()
    found = [j for j in free if 2 * n_dates[j] >= max(n_filled[j], 1)]
    if len(free) <= 2:
        return found
    # A stamp such as "last updated" is the same in every row. Any column that varies is a better date.
    varying = [j for j in found + _matching(table, free, _IN_DIGITS) if table.cells[j].nunique() > 1]
    return [j for j in found if j in varying] if varying else found


def _named_parts(table: Table, free: list[int]) -> list[int]:
    """A column named as the year, with the named parts that tell the most rows apart."""
    years = _named(table, free, "year")
    if not years:
        return []
    parts = {unit: _columns_of(table, free, unit) for unit in _HIGHEST}
    if parts["month"]:  # weeks that are counted within the month are no weeks of the year
        parts["week"] = [j for j in parts["week"] if _weeks_agree(table, j, parts["month"][0])]
    spellings = []
    for units in _SPELLINGS:
        choices = product(*(parts[unit] for unit in units))
        for choice in sorted(choices, key=np.ptp):  # the parts of one date stand close together
            spellings.append([_nearest(years, choice[0]), *choice])  # weeks may have a year of their own
    return max(spellings, key=lambda columns: len(table.cells[columns].drop_duplicates()), default=years[:1])


def _nearest(columns: list[int], beside: int) -> int:
    return min(columns, key=lambda j: abs(j - beside))


def _named(table: Table, free: list[int], unit: str) -> list[int]:
    return [j for j in free if part_named(table.name(j)) == unit]


def _columns_of(table: Table, free: list[int], unit: str) -> list[int]:
    """The columns that are named as a unit, and in which most cells fit that name."""
    return [j for j in _named(table, free, unit) if _fits(table, j, unit)]


def _fits(table: Table, j: int, unit: str) -> bool:
    in_words = unit == "month" and j not in table.numeric()  # of any language
    return in_words or _share_fitting(table, j, unit) >= 0.5


def _numbers(table: Table, j: int) -> pd.Series:
    """The number in each filled cell, or NaN. A named month has its number."""
    cells = table.cells[j][table.kinds[j] >= TEXT]
    # Under the name of a unit, letters may stand around the number, as in "Q1" or "week 5".
    letters = r"\D{0,8}" if part_mentioned(table.name(j)) else ""
    distinct = pd.Series({cell: key(cell) for cell in cells.unique()}, dtype=object)
    spelled = distinct.str.replace(rf"^{MONTH_NAME}\.?$", lambda month: plain(month[0])[1:], regex=True)
    numbers = spelled.str.extract(rf"^{letters}(\d\d?){letters}$")[0]
    return cells.map(numbers).astype(float)


def _share_fitting(table: Table, j: int, unit: str) -> float:
    """The share of the filled cells that could be the number of a quarter, a month, a week or a day."""
    return float(_numbers(table, j).between(1, _HIGHEST[unit]).mean())


def _weeks_agree(table: Table, week: int, month: int) -> bool:
    """Whether the weeks are counted from the start of the year, to judge by the months beside them."""
    by_week = _numbers(table, week) * WEEK / MONTH
    distances = (by_week - _numbers(table, month)).abs().dropna()
    return bool(distances.empty or distances.median() <= _MONTHS_APART)


def _named_alike(table: Table, columns: list[int]) -> bool:
    """Whether the names are like event_year, event_month and event_day, and not like day_cases."""
    names = [table.name(j) for j in columns]
    units = [part_mentioned(name) for name in names]
    return units == ["year", "month", "day"] and other_words(names[2]) <= other_words(names[1])


def _runs_day_by_day(table: Table, columns: list[int]) -> bool:
    """Whether the columns spell every day of a span that passes the end of a month. Codes would not."""
    rows = table.cells[columns][table.kinds[columns].ge(TEXT).all(axis=1)].drop_duplicates()
    texts = [_joined(row).replace("m", "") for row in rows.to_numpy()]
    days = pd.to_datetime(pd.Index(texts), format="%Y %m %d", errors="coerce").unique()
    if days.hasnans or days.month.nunique() < 2:
        return False
    return len(days) == (days.max() - days.min()).days + 1
