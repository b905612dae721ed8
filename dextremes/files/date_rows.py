"""Join the parts of each row's date, and decide what to do with a row that lacks some of them."""

from typing import NamedTuple

import pandas as pd

from ..series import periods
from .cells import CLOCK, MISSING
from .date_names import part_mentioned
from .options import SeriesOptions
from .table import Table

# A workbook gives every date the time of midnight, and a column with a gap turns 2020 into 2020.0.
_PADDING = r"[ T]0?0:00(:00)?(\.0+)?$| 12:00(:00)? AM$|(?<=^\d{4})\.0$"
_BARE_NUMBER = r"^(\d+)(?:\.0)?$"
_LETTERS = {"quarter": "q", "week": "w"}
_YEAR_AND_NUMBER = {
    "quarter": r"^(\d{4})[-/. ]?([1-4])$",
    "week": r"^(\d{4})(?:[-/ ]|(?=\d\d))(\d\d?)(?:\.0)?$",
}
# What is still known of a date when the last of these parts is missing.
_STILL_KNOWN = {("year", "quarter"): "year", ("year", "month"): "year", ("year", "month", "day"): "month"}


class DatedRows(NamedTuple):
    """The text of each usable row's date, by line, and the lines whose dates were not complete."""

    texts: pd.Series
    undated: pd.Index  # dropped: there is no date at all
    unplaced: pd.Index  # dropped: the part of the date that is there does not settle the period
    inherited: pd.Index  # kept, with the date of the row above, although the file has no such habit


def dated_rows(table: Table, columns: list[int], is_log: bool, options: SeriesOptions) -> DatedRows:
    """The dates that the `columns` spell together."""
    if len(columns) == 1:
        cells = _whole_dates(table, columns[0], options)
        none = cells.index[:0]
        return DatedRows(cells.dropna(), cells.index[cells.isna()], none, none)
    parts = pd.DataFrame({i: _part(table, j, options) for i, j in enumerate(columns)})
    inherited = _fill_down(parts)
    n_known = parts.notna().cumprod(axis=1).sum(axis=1)  # the parts before the first missing one
    for n in range(1, len(columns)):
        if _settles_period(table, columns[: n + 1], options):
            # Beside other counts of its year or day, a row may well be their total. An event is no total.
            alone = ~parts.iloc[:, :n].duplicated(keep=False)
            _complete(parts, n_known.eq(n) & (alone | is_log), n)
    usable, undated = parts.notna().all(axis=1), n_known.eq(0)
    texts = parts.loc[usable, 0]
    for i in range(1, len(columns)):
        texts = texts + " " + parts.loc[usable, i]
    return DatedRows(texts, parts.index[undated], parts.index[~usable & ~undated], inherited)


def _letter(unit: str, options: SeriesOptions) -> str:
    """Without a letter, the number of a quarter or a week would be read as a month."""
    return "" if options.date_format else _LETTERS.get(unit, "")


def _whole_dates(table: Table, j: int, options: SeriesOptions) -> pd.Series:
    """The cells of a column of dates, or NaN. Under the name "quarter", 2020-1 becomes 2020-q1."""
    cells, unit = table.cells[j].where(table.kinds[j] > MISSING), part_mentioned(table.name(j))
    if letter := _letter(unit, options):
        return cells.str.replace(_YEAR_AND_NUMBER[unit], rf"\1-{letter}\2", regex=True)
    return cells


def _part(table: Table, j: int, options: SeriesOptions) -> pd.Series:
    """The cells of one part of the date, or NaN, with the unit that its name gives to bare numbers."""
    cells, unit = table.cells[j].where(table.kinds[j] > MISSING), part_mentioned(table.name(j))
    ending = ":00" if unit == "hour" else ""
    return cells.str.replace(_BARE_NUMBER, rf"{_letter(unit, options)}\1{ending}", regex=True)


def _complete(parts: pd.DataFrame, rows: pd.Series, n_known: int) -> None:
    """Fill the missing parts of the rows. Any value will do, and the lowest day exists in every month."""
    for i in parts.columns[n_known:]:
        written = parts[i].dropna().unique()
        parts.loc[rows, i] = min(written, key=lambda text: (len(text), text), default=None)


def _fill_down(parts: pd.DataFrame) -> pd.Index:
    """Fill the first part from above, as a year may be written only beside its January.

    Return the lines for which that is a guess, because the file elsewhere repeats the part.
    """
    written = parts[0].dropna()
    repeats_itself = bool(written.eq(written.shift(1)).any())
    empty = parts[0].isna()
    has_other_parts = parts.notna().any(axis=1)
    parts[0] = parts[0].ffill().where(has_other_parts).str.replace(_PADDING, "", regex=True)
    return parts.index[empty & parts[0].notna() & repeats_itself]


def _settles_period(table: Table, columns: list[int], options: SeriesOptions) -> bool:
    """Whether a row that lacks the last of these columns, and has the others, can be put in its period."""
    if options.per is None or options.tz is not None:  # in another zone, the day depends on the time
        return False
    if _holds_times(table, columns[-1]):
        return periods.keeps_whole(options.per, "day")
    units = tuple(part_mentioned(table.name(j)) for j in columns)
    return units in _STILL_KNOWN and periods.keeps_whole(options.per, _STILL_KNOWN[units])


def _holds_times(table: Table, j: int) -> bool:
    if part_mentioned(table.name(j)) == "hour":
        return True
    distinct = pd.Series(table.cells[j].unique())
    return bool(distinct.str.fullmatch(CLOCK, case=False).any())
