"""From a grid to a table: its rows of data, with each cell under its name."""

import re
from typing import Any

import numpy as np
import pandas as pd

from .cells import BLANK, MISSING, TEXT, YEAR
from .grid import read_grid
from .header import under_header
from .options import Options
from .remarks import without_comments, without_footer
from .source import Source
from .table import Table, plain_name

_EVERY_CELL = "all"  # as the name of a column, in a file of bare numbers
_LINES_NAMED = 10  # the most faulty lines that a message offers to skip


def read_table(source: Source, options: Options, named: list[Any]) -> Table:
    """The table in a file. The columns that the user has `named` help to find its header."""
    cells, spaced, bare_commas = read_grid(source, options)
    wanted = {plain_name(name) for name in named if isinstance(name, str) or re.fullmatch(YEAR, str(name))}
    table = Table.of(cells, options).without([row + 1 for row in options.skiprows])
    del cells  # a large file needs the memory
    if options.skipfooter:
        table = table.without(table.cells.index[-options.skipfooter :])
    table = without_comments(table.trimmed(), options, wanted, spaced)
    if options.skipfooter is None:
        table = without_footer(table, options)
    if _EVERY_CELL in wanted and TEXT not in table.kinds.to_numpy():
        options.totals = False  # a line is no row, and cannot be a total
        return _in_one_column(table)
    table = under_header(table.trimmed(), options, wanted, spaced)
    filled = table.having(MISSING)
    if not filled.any():
        raise ValueError("no column holds numbers, because the file has no rows under its header.")
    if table.width == 1:  # in a single column, an empty line is a missing value
        return table
    table = table.without(table.cells.index[~filled])
    if spaced:
        _align_between_spaces(table, options)
    _align_under_names(table, options, bare_commas)
    return table.trimmed()


def run_on_advice(table: Table) -> str:
    """How to end a message that may only have arisen because the lines of a file are not rows."""
    if table.names:
        return ""
    return f" If all the numbers are one sample, as R's write() saves it, give column={_EVERY_CELL!r}."


def _in_one_column(table: Table) -> Table:
    filled = table.kinds.to_numpy() != BLANK
    lines = table.cells.index.repeat(filled.sum(axis=1))
    cells, kinds = (pd.DataFrame(frame.to_numpy()[filled], lines) for frame in (table.cells, table.kinds))
    return Table(cells, kinds, [_EVERY_CELL])


def _n_named(table: Table) -> int:
    """The number of columns up to the last that has a name."""
    return int(np.flatnonzero(table.names).max(initial=-1)) + 1


def _align_between_spaces(table: Table, options: Options) -> None:
    """Between spaces an empty cell leaves no trace, so every row must be full."""
    widths = table.kinds.ne(BLANK).sum(axis=1)
    usual = widths.mode().max()
    lines = widths.index[widths != usual][:_LINES_NAMED]
    if len(lines):
        raise ValueError(
            f"{table.quote(lines[:1])} has another number of cells than most lines. Spaces separate the "
            "cells, so the reader cannot tell which cell belongs to which column. If some cells contain "
            r"single spaces, give sep=r'\s{2,}'. To leave out such lines, give "
            f"{options.skipping(lines)}.{run_on_advice(table)}"
        )
    if _n_named(table) > usual:
        options.notes.append(
            "The header is not used, because it has more words than the table has columns. Choose a column "
            r"by its position, or give sep=r'\s{2,}' if two or more spaces separate the names."
        )
        table.names = []


def _align_under_names(table: Table, options: Options, bare_commas: bool) -> None:
    """Make sure that no row has more cells than the header has names."""
    n_named = _n_named(table)
    beyond = table.kinds.iloc[:, n_named:].ne(BLANK)
    too_long = beyond.any(axis=1)
    if not n_named or not too_long.any():
        return
    mostly_one_more = too_long.mean() > 0.5 and not beyond.iloc[:, 1:].to_numpy().any()
    if mostly_one_more and not bare_commas and table.cells[0].is_unique:  # R gives the row names no name
        table.names = ["", *table.names[:-1]]
        return
    lines = too_long.index[too_long][:_LINES_NAMED]
    raise ValueError(
        f"{table.quote(lines[:1])} has more cells than the header, perhaps because a number contains the "
        f"separator. To leave out such lines, give {options.skipping(lines)}. If the separator is wrong, "
        "give sep=. If the header is wrong, skip it with skiprows= and header=None, and choose the column "
        "by its position."
    )
