"""Tell the header from the titles above it, the units below it, and the first row of data."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import multimode

import numpy as np

from ..data.arguments import Array
from .cells import BLANK, DAY, MISSING, NUMBER, TEXT, YEAR
from .options import Options
from .table import COUNT_NAMES, VALUE_NAMES, Table, plain_name

_SAMPLE = 1000  # lines, enough to show what a row of data is like
_DEEPEST_HEADER = 100  # lines; further down, a column's name is rather a label in the data
_GLANCE = 20  # rows under a possible header, enough to show whether it differs from them
_SEVERAL = 3  # years in one row: two counts may look like years by chance, but hardly three


@dataclass(frozen=True, eq=False)
class _Row:
    """A filled line near the top of the file."""

    line: int
    cells: Array
    kinds: Array
    extent: int  # the number of cells up to the last filled one
    named: bool  # whether it has the name of a column that the user asked for


@dataclass(frozen=True, eq=False)
class _Shape:
    """What a row of data is like."""

    width: int
    kinds: Array  # the usual kind of each column
    spaced: bool  # if spaces separate the cells, each word of a title is a cell


def under_header(table: Table, options: Options, wanted: set[str], spaced: bool) -> Table:
    """The rows of data, with the names of their columns."""
    if options.header is None:
        return table
    used = table.cells.index[table.having(MISSING)]
    if options.header == "infer":
        rows = _rows(table, used[:_SAMPLE].tolist(), wanted)
        header, text = _infer(table, rows, _shape(rows, spaced), options)
        return _under_inferred(table, header, text, options)
    if options.header >= len(used):
        raise ValueError(
            f"header={options.header} is past the last line. The file has {len(used)} filled lines, and "
            "header= counts them from 0."
        )
    return _under(table, int(used[options.header]))


def _under(table: Table, header: int) -> Table:
    """The rows below the line `header`, with the names on that line."""
    names = table.cells.loc[header].to_numpy().tolist()
    return Table(table.cells, table.kinds, names).without(table.cells.loc[:header].index)


def _under_inferred(table: Table, header: int | None, text: list[int], options: Options) -> Table:
    """The rows of data, without the lines of `text`. The user is told of each line that is left out."""
    advice = (
        " as titles or units. If that is wrong, choose the header with header= or skiprows=. If a skipped "
        "word stands for a count, give the count with replace=."
    )
    if header is None:
        table.report(text, options, "The file has no header. The reader skipped", advice)
        return table.without(text)
    table.report(text, options, f"Line {header} is taken as the header. The reader skipped", advice)
    body = _under(table, header).without(text)
    if TEXT in table.kinds.loc[header].to_numpy():
        return _without_repeated_header(body, options)
    return body


def _without_repeated_header(body: Table, options: Options) -> Table:
    """Files that were joined end to end repeat their header."""
    alike = body.cells[body.cells[0] == body.names[0]]
    lines = alike.index[alike.eq(body.names).all(axis=1)]
    body.report(lines, options, "The reader skipped", ", where the header is repeated.")
    return body.without(lines)


def _rows(table: Table, lines: list[int], wanted: set[str]) -> list[_Row]:
    cells, kinds = table.cells.loc[lines].to_numpy(), table.kinds.loc[lines].to_numpy()
    rows = []
    for i, line in enumerate(lines):
        last = np.flatnonzero(kinds[i] != BLANK)[-1]
        named = i < _DEEPEST_HEADER and not wanted.isdisjoint(map(plain_name, cells[i]))
        rows.append(_Row(line, cells[i], kinds[i], int(last) + 1, named))
    return rows


def _shape(rows: list[_Row], spaced: bool) -> _Shape:
    """The commonest width and kinds among the rows that have a number or a date."""
    data = [row for row in rows if row.kinds.max() >= NUMBER] or rows
    width = max(multimode(row.extent for row in data))
    kinds = np.array([row.kinds for row in data])
    candidates = np.array([DAY, NUMBER, TEXT])  # the first wins a tie
    votes = np.array([(kinds == kind).sum(axis=0) for kind in candidates])
    commonest = candidates[votes.argmax(axis=0)]
    return _Shape(width, np.where(votes.any(axis=0), commonest, BLANK), spaced)


def _infer(table: Table, rows: list[_Row], shape: _Shape, options: Options) -> tuple[int | None, list[int]]:
    """The line of the header, and the other lines of text before the data."""
    if not any(_like_data(row, shape) for row in rows):  # words only, or dates in a form of their own
        return _among_words(rows, shape)
    top, texts = _above_data(rows, shape)
    if not texts:
        return None, []
    header = max(texts, key=lambda row: _merit(row, top, shape))
    only_over_labels = header.extent == 1 and shape.width > 1 and shape.kinds[0] == TEXT
    if only_over_labels and not header.named:  # a title
        return None, [row.line for row in texts]
    position = top.index(header)
    if _could_be_data(header):
        options.notes.append(
            f"The numbers on {table.quote([header.line])} are taken as the names of the columns, so they "
            f"are not counted. Give header={position} if that is right, or header=None if the numbers are "
            "data."
        )
    units = [row for row in texts if row.line > header.line and _gives_units(row, shape)]
    return header.line, [row.line for row in top[:position] + units]


def _among_words(rows: list[_Row], shape: _Shape) -> tuple[int, list[int]]:
    """Where no row looks like data, the header is the first with a wanted name, or else with full width."""
    named = [row for row in rows if row.named]
    full = [row for row in rows if row.extent == shape.width]
    header = (named or full)[0]
    return header.line, [row.line for row in rows if row.line < header.line]


def _like_data(row: _Row, shape: _Shape) -> bool:
    """Whether a row has a number or a date where the data have one."""
    labelled = TEXT in shape.kinds or DAY in shape.kinds
    if labelled and set(row.cells) <= {"", "-", "–"}:  # dashes with no label stand for units
        return False
    as_usual = row.kinds[row.kinds == shape.kinds]
    return bool((as_usual >= NUMBER).any())


def _above_data(rows: list[_Row], shape: _Shape) -> tuple[list[_Row], list[_Row]]:
    """The rows before the first row of data, and those of them that could be the header."""
    first_named = next((row.line for row in rows if row.named), 0)
    texts: list[_Row] = []
    headed = False  # whether a line of text has spanned the table
    for i, row in enumerate(rows):
        is_text = not _like_data(row, shape)
        full = row.extent == shape.width if shape.spaced else row.extent >= shape.width
        if not is_text and (full or headed) and row.line > first_named:
            before = rows[i - 1] if headed else None
            is_text = _names_columns(row, before, rows[i + 1 :], shape)
            if not is_text:
                return rows[:i], texts
        if row.named or (is_text and row.kinds.max() >= TEXT):
            texts.append(row)
        if is_text and row.extent >= shape.width:
            headed = True
    return rows, texts


def _names_columns(row: _Row, before: _Row | None, below: list[_Row], shape: _Shape) -> bool:
    """Whether a row is a header despite its numbers. `before` is given if a header may have gone before."""
    if not below or DAY in row.kinds[shape.kinds == DAY]:
        return False
    years = _years_over_counts(row, below)
    no_label = row.cells[0] == "" and all(other.cells[0] for other in below[:_GLANCE])
    if before is None:
        word_over_data = TEXT in row.kinds[shape.kinds >= NUMBER]
        return years or no_label or word_over_data or _numbers_columns(row, below)
    adjacent = row.line == before.line + 1
    if adjacent and NUMBER in before.kinds:
        return False
    if not adjacent or _sentence(before.cells):  # what went before was a title
        return years or _from_pandas(row)
    return years and (no_label or len(_numbers(row)) > 1)


def _years_over_counts(row: _Row, below: list[_Row]) -> bool:
    """Whether the numbers of a row are years, unlike most of those under the first few."""
    if _share_of_years(_numbers(row)) < 1:
        return False
    columns = np.flatnonzero(row.kinds == NUMBER)[:_SEVERAL]
    return all(_share_of_years(other.cells[j] for other in below) <= 0.5 for j in columns)


def _numbers_columns(row: _Row, below: list[_Row]) -> bool:
    """Whether a row is the 0, 1, 2 with which pandas heads columns that have no name."""
    first_column = [other.cells[0] for other in below]
    if not _counting(row.cells) or first_column[0] == "1":
        return False
    unlike_the_counts = len(below) >= _GLANCE and {"0", "1", "2", "3"}.isdisjoint(first_column)
    return len(row.cells) > 1 or unlike_the_counts  # a lone 0 is more often a count


def _merit(row: _Row, top: list[_Row], shape: _Shape) -> tuple[int, ...]:
    """A header has the column's name, spans the table, is not set apart from it, and reads like names."""
    names = [name for name in row.cells if name]
    unnamed_labels = row.cells[0] == ""
    span = min(len(names) + unnamed_labels, shape.width)
    if shape.spaced and row.extent > shape.width:  # a word too many is worse than a name too few
        span -= 2 * (row.extent - shape.width)
    lines = [other.line for other in top if other.line >= row.line]
    gaps = int(np.count_nonzero(np.diff(lines) > 1))
    familiar = set(map(plain_name, names)) <= VALUE_NAMES | COUNT_NAMES
    return row.named, span, -gaps, familiar, not _sentence(names), -row.line


def _could_be_data(header: _Row) -> bool:
    """Whether a header has numbers that nothing explains."""
    numbers = _numbers(header)
    if not numbers or header.named or _from_pandas(header):
        return False
    several_years = len(numbers) >= _SEVERAL and _share_of_years(numbers) == 1
    return not (several_years and header.kinds[0] <= TEXT)


def _gives_units(row: _Row, shape: _Shape) -> bool:
    """Whether text under the header gives units. A lone letter but n is rather a flag that hides a count."""
    flagged = any(re.fullmatch(r"(?i)[a-mo-z]", cell) for cell in row.cells[shape.kinds == NUMBER])
    over_data = row.kinds[shape.kinds >= NUMBER]
    return not flagged and bool((over_data >= TEXT).any())


def _from_pandas(row: _Row) -> bool:
    return row.cells[0] == "" and _counting(filter(None, row.cells))


def _numbers(row: _Row) -> list[str]:
    return list(row.cells[row.kinds == NUMBER])


def _share_of_years(cells: Iterable[str]) -> float:
    years = [bool(re.fullmatch(YEAR, cell)) for cell in cells]
    return sum(years) / max(len(years), 1)


def _counting(cells: Iterable[str]) -> bool:
    return all(cell == str(j) for j, cell in enumerate(cells))


def _sentence(cells: Iterable[str]) -> bool:
    """Whether a line reads like a title, perhaps cut in two at a comma."""
    return any(re.search(r"\D \d|^(by|per|in|nach|par|por) |( \S+){3}", cell) for cell in cells)
