"""A table of text cells, each with its kind, and the ways to name its lines and columns."""

import unicodedata
from collections.abc import Container
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from .cells import BLANK, NUMBER, key, kind, settled
from .options import Options

VALUE_NAMES = {"value", "values", "x", "k", "var1"}
COUNT_NAMES = {"count", "counts", "count(*)", "n", "freq", "frequency", "occurrences"}
LISTED = 50  # the most columns that a message lists
_QUOTED = 60  # the most characters of a line that a message shows


def plain_name(text: Any) -> str:
    """A column's name in the spelling in which names are compared."""
    return key(unicodedata.normalize("NFKC", str(text))).lstrip("# ")  # km2 finds km²


@dataclass
class Table:
    """Cells and their kinds, indexed by line number, in columns numbered from 0."""

    cells: pd.DataFrame
    kinds: pd.DataFrame
    names: list[str]  # empty if there is no header

    @classmethod
    def of(cls, grid: pd.DataFrame, options: Options) -> "Table":
        codes, distinct = pd.factorize(grid.to_numpy(dtype=object).ravel())
        codes, known = codes.reshape(grid.shape), settled(options)
        texts = np.array([cell.strip() for cell in distinct], dtype=object)
        kinds = np.array([kind(cell, known) for cell in texts], dtype=np.int8)
        cells = pd.DataFrame(texts[codes], grid.index, dtype=object)
        return cls(cells, pd.DataFrame(kinds[codes], grid.index), [])

    @property
    def width(self) -> int:
        return self.cells.shape[1]

    def without(self, lines: Any) -> "Table":
        if not len(lines):
            return self
        keep = ~self.cells.index.isin(lines)
        return Table(self.cells[keep], self.kinds[keep], self.names)

    def trimmed(self) -> "Table":
        """Without the empty lines at either end, and the columns that have neither a name nor a cell."""
        filled = self.kinds.to_numpy() != BLANK
        rows, columns = np.flatnonzero(filled.any(axis=1)), filled.any(axis=0)
        if not rows.size:
            raise ValueError("the file is empty, or every line is skipped.")
        columns[np.flatnonzero(self.names)] = True
        cells, kinds = (
            frame.iloc[rows[0] : rows[-1] + 1, columns].set_axis(range(columns.sum()), axis=1)
            for frame in (self.cells, self.kinds)
        )
        return Table(cells, kinds, [name for name, used in zip(self.names, columns) if used])

    def having(self, least: int) -> pd.Series:
        """Which lines have a cell of this kind or a later one: with NUMBER, the lines that hold data."""
        return pd.Series((self.kinds.to_numpy() >= least).any(axis=1), self.kinds.index)

    def columns(self, besides: Container[int | None] = ()) -> list[int]:
        """The positions of the columns, apart from those that already have a use."""
        return [j for j in range(self.width) if j not in besides]

    def numeric(self, besides: Container[int | None] = ()) -> list[int]:
        """As `columns`, but only those that have a number in any row."""
        has_number = self.kinds.eq(NUMBER).any().tolist()
        return [j for j in self.columns(besides) if has_number[j]]

    def row(self, line: int) -> list[str]:
        """The filled cells of a line."""
        return [str(cell) for cell in self.cells.loc[line] if cell]

    def quote(self, lines: Any) -> str:
        """Lines, as a message names them."""
        more = f" and {len(lines) - 1} more, up to line {lines[-1]}" if len(lines) > 1 else ""
        start = " | ".join(self.row(lines[0]))[:_QUOTED]
        return f"line {lines[0]} ({start!r}){more}"

    def report(self, lines: Any, options: Options, before: str, after: str) -> None:
        """Tell the user about these lines, if there are any. They are quoted between the two texts."""
        if len(lines):
            options.notes.append(f"{before} {self.quote(lines)}{after}")

    def name(self, j: int) -> str:
        return plain_name(self.names[j]) if self.names else ""

    def option(self, j: int) -> str | int:
        """How an option can name column j."""
        unique = self.name(j) and len(self._called(self.name(j))) == 1
        return self.names[j] if unique else j

    def listed(self, columns: list[int]) -> list[str | int]:
        """How an option can name these columns."""
        return [self.option(j) for j in columns[:LISTED]]

    def _called(self, name: Any) -> list[int]:
        return [j for j in range(len(self.names)) if self.name(j) == plain_name(name)]

    def find(self, wanted: Any) -> int:
        """The position of the column that the user named."""
        is_position = isinstance(wanted, Integral) and not isinstance(wanted, bool)
        if is_position and 0 <= wanted < self.width:
            return int(wanted)
        found = self._called(wanted)
        if len(found) == 1:
            return found[0]
        problem = f"{len(found)} columns match" if found else "no column matches"
        known = "No header was found; header= says which line has the names"
        if self.names:
            known = f"The columns are {self.names[:LISTED]}"
        raise ValueError(
            f"{problem} {wanted!r}. {known}. You can also give the position of a column, counted from 0."
        )

    def chosen(self, wanted: Any) -> int | None:
        """As `find`, for an option that may also be None or False to name no column."""
        return None if wanted is None or wanted is False else self.find(wanted)

    def numbers_rows(self, j: int) -> bool:
        """Whether column j only labels the rows, as the unnamed first column from pandas or R does."""
        return j == 0 and bool(self.names) and not self.name(0) and self.cells[0].is_unique
