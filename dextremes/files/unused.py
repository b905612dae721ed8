"""Before a reader returns, it accounts here for what its guesses left unused.

An unused column could hold the counts, their frequencies or a part of the date. An unused row could hold
an observation. If the answer could depend on it, and no arithmetic shows that it does not, the user is
asked for the option that settles the matter. What the user has settled is never questioned.
"""

from typing import Any

import numpy as np
import pandas as pd

from ..data.arguments import Array
from ..data.doubts import looks_like_frequencies
from ..series import periods
from ..series.calendar import MONTH, WEEK, elapsed, fits_step
from .cells import MISSING, TEXT
from .count_cells import floats
from .date_columns import further_parts, precision
from .date_names import part_mentioned, part_named, unit_restated
from .date_rows import DatedRows
from .options import Options, SeriesOptions
from .table import VALUE_NAMES, Table

_LONG_RUN = 8  # rows: so many counts are in increasing order about once in 40,000 files
_NEARLY_ALL = 0.9  # of the rows must agree with the calendar, which allows for the turn of a year
_STEADY = 0.7  # of the waits must be one step; in a file of weekdays, four waits in five are
_SEVERAL = 3  # rows: two quarters in a row can fall in different years, but three cannot
_LAST_HOUR = 24
_SERIALS = (10_000, 80_000)  # Excel's numbers for the days from 1927 to 2119
_LONGEST_TABLE = 10**5  # rows; no frequency table has more
_NEIGHBOURS = 3  # the columns nearest to the values, among which their frequencies would stand
_WIDE_RANGE = 10  # times the smallest; frequencies vary at least that much


def account_for_counts(table: Table, values: int, options: Options) -> None:
    """Ask if the chosen column and an unused one look like the two sides of a frequency table."""
    unused = table.numeric(besides=[values])
    if len(table.cells) > _LONGEST_TABLE:
        return
    nearest = sorted(unused, key=lambda j: abs(j - values))[:_NEIGHBOURS]
    numbers = {j: floats(table.cells[j], options) for j in [values, *nearest]}
    pairs = [(values, j) for j in nearest]
    if len(nearest) == 1:  # the chosen column may itself hold the frequencies
        pairs.append((nearest[0], values))
    for labels, sizes in pairs:
        series = _by_labels(numbers[sizes], numbers[labels]).rename_axis(table.name(labels))
        chosen = labels == values
        if not chosen and series.max() < _WIDE_RANGE * series.min():
            continue
        if looks_like_frequencies(series, chosen):
            options.questions.append(
                "The file looks like a frequency table, but each row is taken as one observation. If the "
                f"file is a frequency table, give column={table.option(labels)!r}, "
                f"counts={table.option(sizes)!r}. If it is not, give counts=False."
            )
            return


def could_be_population(table: Table, values: int, weights: int, options: Options) -> bool:
    """Whether a column headed N may hold the sizes of the groups in which the values were counted."""
    if table.name(weights) != "n" or table.name(values) in VALUE_NAMES:
        return False
    cases, sizes = (floats(table.cells[j], options) for j in (values, weights))
    if (cases > sizes).any():
        return False
    series = _by_labels(sizes, cases)
    if not looks_like_frequencies(series, chosen=True):
        return True
    return bool(series.idxmax() == series.index.max())  # frequencies fall in the end


def _by_labels(sizes: Array, labels: Array) -> pd.Series:
    known = ~np.isnan(sizes + labels)
    return pd.Series(sizes[known], labels[known])


def named_as_no_count(table: Table, j: int) -> bool:
    """Whether a column's name says that it identifies the rows or restates the date.

    The reader then passes the column over, and `account_for_series` checks that the name was right.
    """
    return (
        table.numbers_rows(j) or _last_word(table, j) in ("id", "index") or bool(unit_restated(table.name(j)))
    )


def _last_word(table: Table, j: int) -> str:
    return table.name(j).replace("_", " ").rpartition(" ")[-1]


def account_for_rows(table: Table, rows: DatedRows, when: list[int], options: SeriesOptions) -> None:
    """Report the rows that were dropped, or that were given a date, because their own was not complete."""
    table.report(
        rows.undated,
        options,
        "Dropped",
        ", with no date. If such rows are observations, add their dates to the file.",
    )
    table.report(
        rows.unplaced,
        options,
        "Dropped",
        ", with only a part of the date. Such a row may be a total, and its place in time is not known. To "
        f"keep such rows, name only the columns that every row has, as in date={table.listed(when[:-1])}.",
    )
    table.report(
        rows.inherited,
        options,
        f"The column {table.option(when[0])!r} is empty on",
        ", so the reader took its value from the row above. If that is wrong, leave out such rows with "
        "skiprows=.",
    )


def account_for_series(
    table: Table, when: list[int], values: int | None, dates: pd.DatetimeIndex, options: SeriesOptions
) -> None:
    """Ask about each unused column that could be a part of the date, or could hold the counts."""
    unused = table.columns(besides=[*when, values])
    if not options.date:
        _account_for_serial_numbers(table, when, options)
        _account_for_parts(table, when, unused, dates, values is None, options)
    if options.column is not None:
        return
    # If the rows come at a steady step, counting them gives back nothing but the calendar.
    counts_calendar = values is None and _steady(dates)
    doubtful = [j for j in unused if _could_be_counts(table, j, dates, counts_calendar, options)]
    if not doubtful:
        return
    name = table.option(doubtful[0])
    if values is None:
        taken, confirm = "Each row is taken as one event", "column=False"
    else:
        taken = f"The counts are taken from the column {table.option(values)!r}"
        confirm = f"column={table.option(values)!r}"
    options.questions.append(
        f"{taken}, and the column {name!r} is not used, although it could hold counts. If the column "
        f"{name!r} holds the counts, give column={name!r}. Otherwise give {confirm}."
    )


def date_advice(table: Table, when: list[int], parts: dict[str, int]) -> str:
    """How to end a message if there are `parts`, from `further_parts`, that could complete the date."""
    if not parts:
        return ""
    roles = " and ".join(f"column {table.option(j)!r} holds the {unit}" for unit, j in parts.items())
    return f" If {roles}, give date={table.listed([*when, *parts.values()])}."


def _account_for_serial_numbers(table: Table, when: list[int], options: Options) -> None:
    """Ask if the dates are years or months, and another column steps through Excel's days."""
    if precision(table, when) == "day":
        return
    for j in table.numeric(besides=when):
        numbers = np.unique(floats(table.cells[j], options))
        in_range = _SERIALS[0] < numbers[0] < numbers[-1] < _SERIALS[1]
        steps = np.diff(numbers)
        if in_range and np.ptp(steps) < WEEK and steps.min() < MONTH + 1:  # days, weeks or months
            options.questions.append(
                f"The dates are taken from {table.listed(when)}, but the column {table.option(j)!r} looks "
                f"like Excel's serial numbers of days. To use that column, give date={table.option(j)!r}, "
                f"date_format='excel'. Otherwise give date={table.listed(when)}."
            )


def _account_for_parts(
    table: Table,
    when: list[int],
    unused: list[int],
    dates: pd.DatetimeIndex,
    is_log: bool,
    options: SeriesOptions,
) -> None:
    """Ask if the dates are coarser than the answer needs, and the file may have the rest of them."""
    unit = precision(table, when) if (dates.day == 1).all() else "day"
    fine_enough = options.per and periods.keeps_whole(options.per, unit)
    if not unused or not dates.is_normalized or fine_enough:
        return
    parts = further_parts(table, when, unused)
    names = [table.name(j) for j in parts.values()]
    coarse = f"dates in {table.listed(when)} give only the {unit}"
    advice = date_advice(table, when, parts)
    confirm = f"If the dates are complete, give date={table.listed(when)}."
    # One row a year may be all that is meant, as when a column gives the week of each year's peak.
    one_row_each = dates.is_unique and len(dates) >= _SEVERAL
    if any(map(part_named, names)) and not one_row_each:
        raise ValueError(f"the {coarse}, but the file seems to have more of each date.{advice} {confirm}")
    # Small numbers under names of their own are usually just that, unless the dates are repeated.
    own_names = all(names) and not any(map(part_mentioned, names))
    if own_names and dates.is_unique:
        advice = ""
    if is_log and options.per and not advice:
        advice = (
            f" If some of the columns {table.listed(unused)} hold the rest of the date, add them to date=."
        )
    if advice:
        options.questions.append(
            f"The {coarse}, so each row is placed at the start of its {unit}.{advice} {confirm}"
        )


def _steady(dates: pd.DatetimeIndex) -> bool:
    """Whether the dates come at one step, with as many rows at each. Events do not."""
    time, rows = np.unique(elapsed(dates.sort_values()), return_counts=True)
    if len(time) < 2 or np.mean(rows == np.median(rows)) < _STEADY:
        return False
    waits = np.diff(time)
    step = np.median(waits)
    one_step = fits_step(waits, step) & (np.rint(waits / step) == 1)
    return bool(one_step.mean() >= _STEADY)


def _could_be_counts(
    table: Table, j: int, dates: pd.DatetimeIndex, counts_calendar: bool, options: Options
) -> bool:
    """Whether an unused column may hold counts, because nothing else explains its cells."""
    if j not in table.numeric():
        return counts_calendar and _hides_numbers(table, j)
    numbers, unit = floats(table.cells[j], options), unit_restated(table.name(j))
    if table.numbers_rows(j) or _last_word(table, j) == "id":
        one_place = table.cells[j].nunique() == 1
        return counts_calendar and not one_place and not _numbers_the_rows(numbers)
    if np.isnan(numbers).mean() > 0.5:  # fractions or negative numbers, such as a price index
        return counts_calendar
    if unit == "hour":
        return counts_calendar or np.nanmax(numbers) > _LAST_HOUR
    if unit:
        return not _follows_calendar(numbers, dates, unit)
    return counts_calendar or not _numbers_the_rows(numbers)


def _hides_numbers(table: Table, j: int) -> bool:
    """Whether a column without a plain number has cells such as "12 cases", or nothing but missing values."""
    kinds = table.kinds[j]
    with_unit = kinds.eq(TEXT) & table.cells[j].str.match(r"\d+ ?[^\W\d]")
    return bool(with_unit.mean() > 0.5 or kinds.max() == MISSING)


def _numbers_the_rows(numbers: Array) -> bool:
    """Whether the numbers are consecutive in some order, or keep one direction for too long to be counts."""
    steps = np.diff(numbers)
    consecutive = (np.diff(np.sort(numbers)) == 1).all()
    one_direction = (steps > 0).all() or (steps < 0).all()
    return bool(consecutive or (one_direction and len(numbers) >= _LONG_RUN))


def _follows_calendar(numbers: Array, dates: pd.DatetimeIndex, unit: str) -> bool:
    """Whether the numbers count the years, quarters, months, weeks or days of the dates, from any start."""
    days = (dates - dates.min()).days
    iso_week = dates.isocalendar()["week"].astype(int).to_numpy()
    weeks_in_year = (dates.day_of_year - 1) // WEEK
    from_sunday = (dates.day_of_week + 1) % WEEK
    countings: dict[str, list[Any]] = {
        "year": [dates.year],
        "quarter": [dates.quarter, 4 * dates.year + dates.quarter],
        "month": [dates.month, 12 * dates.year + dates.month, 100 * dates.year + dates.month],
        "week": [iso_week, 100 * dates.year + iso_week, weeks_in_year, days // WEEK, (dates.day - 1) // WEEK],
        "day": [dates.day, dates.day_of_week, from_sunday, dates.day_of_year, days],
    }
    # A count that restarts elsewhere, as a financial year does, differs by one of two amounts.
    # A few rows could do that by chance.
    n_amounts = 2 if len(numbers) >= _LONG_RUN else 1
    for counting in countings[unit]:
        shares = pd.Series(numbers - np.asarray(counting)).value_counts(normalize=True)
        if shares.head(n_amounts).sum() >= _NEARLY_ALL:
            return True
    return False
