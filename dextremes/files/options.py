"""What the user has settled about a file, and the notes that the reader keeps on what it had to guess."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from datetime import datetime
from typing import Any, Self

from pandas.api.types import is_list_like

from ..data.arguments import number
from ..data.notices import warn
from ..series import periods

_EXCEL_DAY_ZERO = datetime(1899, 12, 30)  # the day with the serial number 0, unless a workbook states another


@dataclass
class Options:
    """The options that both readers share, and what the reader learns on its way.

    `notes` become warnings. So do `questions`, which ask about columns that were left unused. An error
    repeats the questions, because an unused column is often its cause.
    """

    sheet: str | None
    encoding: str | None
    sep: str | None
    header: Any
    skiprows: Any
    skipfooter: int | None
    comment: str | None
    thousands: str | None
    decimal: str | None
    na_values: Any
    keep_default_na: bool
    replace: Any
    totals: bool | None
    notes: list[str] = field(default_factory=list, init=False)
    questions: list[str] = field(default_factory=list, init=False)
    is_workbook: bool = field(default=False, init=False)
    day_zero: datetime = field(default=_EXCEL_DAY_ZERO, init=False)

    @classmethod
    def among(cls, arguments: dict[str, Any]) -> Self:
        """Pick the options out of a reader's arguments."""
        return cls(**{option.name: arguments[option.name] for option in fields(cls) if option.init})

    def __post_init__(self) -> None:
        for name in ("sheet", "encoding", "sep", "comment", "thousands", "decimal"):
            _require_text(getattr(self, name), name)
        _require_yes_or_no(self.totals, "totals")
        if self.decimal not in (None, ".", ","):
            raise ValueError(f'decimal must be "." or ",", not {self.decimal!r}.')
        if self.decimal and self.decimal == self.thousands:
            raise ValueError("decimal and thousands must be two different marks.")
        if self.header not in (None, "infer"):
            self.header = _whole(self.header, "header")
        if self.skipfooter is not None:
            self.skipfooter = _whole(self.skipfooter, "skipfooter")
        self.skiprows = _rows(self.skiprows)
        self.na_values = _as_list(self.na_values)
        self.replace = _replacements(self.replace)

    def skipping(self, lines: Iterable[int]) -> str:
        """The option that skips these lines too. Messages count lines from 1, and pandas from 0."""
        rows = sorted({*self.skiprows, *(int(line) - 1 for line in lines)})
        all_at_the_top = rows[-1] == len(rows) - 1
        return f"skiprows={len(rows) if all_at_the_top else rows}"


@dataclass
class SeriesOptions(Options):
    """The further options of `read_series`."""

    column: Any
    per: Any
    date: Any
    dayfirst: bool | None
    date_format: str | None
    tz: Any
    min_count: int | None

    def __post_init__(self) -> None:
        super().__post_init__()
        _require_yes_or_no(self.dayfirst, "dayfirst")
        _require_text(self.date_format, "date_format")
        if self.min_count is not None:
            self.min_count = _whole(self.min_count, "min_count")
        if self.per is not None:
            self.per = periods.period(self.per)
        self.date = _as_list(self.date)

    @property
    def log_advice(self) -> str:
        """How to end a message that may only have arisen because a log was taken for a file of counts."""
        return " If each row of the file is one event, give column=False." if self.column is None else ""


@contextmanager
def reading(path: Any, options: Options) -> Iterator[None]:
    """Name the file in an error; or, if all goes well, issue the notes and questions as warnings."""
    try:
        yield
    except ValueError as error:
        name = getattr(path, "name", path if isinstance(path, str) else "the file")
        raise ValueError(" ".join([f"Cannot read {name}: {error}", *options.questions])) from None
    for message in options.questions + options.notes:
        warn(message, UserWarning)


def _whole(value: Any, name: str) -> int:
    return int(number(value, name, whole=True, least=0))


def _require_text(value: Any, name: str) -> None:
    if not isinstance(value, str | None):
        raise ValueError(f"{name} must be text, not {value!r}.")


def _require_yes_or_no(value: Any, name: str) -> None:
    if value not in (None, True, False):
        raise ValueError(f"{name} must be True, False or None, not {value!r}.")


def _rows(skiprows: Any) -> set[int] | range:
    if isinstance(skiprows, Iterable):
        return {_whole(row, "skiprows") for row in skiprows}
    return range(_whole(skiprows or 0, "skiprows"))


def _as_list(value: Any) -> list[Any]:
    """An option that takes nothing, one thing or several."""
    if value is None:
        return []
    return list(value) if is_list_like(value) else [value]


def _replacements(replace: Any) -> dict[Any, int]:
    if not isinstance(replace, Mapping | None):
        raise ValueError('replace must be a dictionary from cells to counts, such as {"<5": 2}.')
    return {cell: _whole(n, f"replace[{cell!r}]") for cell, n in (replace or {}).items()}
