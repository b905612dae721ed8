"""Tell the header from the titles above it, the units below it, and the first row of data.

The header is inferred in three steps. The data start at the first line that is like the usual row. Of the
lines before that, the one that reads most like names is the header. The lines between the two give units.
"""

import re

import numpy as np

from ..data.arguments import Array
from .cells import BLANK, DAY, MISSING, NUMBER, TEXT, YEAR, matching
from .options import Options
from .table import COUNT_NAMES, VALUE_NAMES, Table, plain_name
from .usual import SAMPLE, Usual, mostly

_DEEPEST_HEADER = 100  # lines; further down, a column's name is rather a label in the data
_GLANCE = 20  # rows under a possible header, enough to show whether it differs from them
_SEVERAL = 3  # years in one row: two counts may look like years by chance, but hardly three
_ADVICE = (
    " as titles or units. If that is wrong, choose the header with header= or skiprows=. If a skipped "
    "word stands for a count, give the count with replace=."
)


def under_header(table: Table, options: Options) -> Table:
    """The rows of data, with the names of their columns."""
    if options.header is None:
        return table
    used = table.cells.index[table.having(MISSING)]
    if options.header == "infer":
        return _under_inferred(table, table.only(used[:SAMPLE]), options)
    if options.header >= len(used):
        raise ValueError(
            f"header={options.header} is past the last line. The file has {len(used)} filled lines, and "
            "header= counts them from 0."
        )
    return _under(table, used[options.header])


def _under(table: Table, header: int) -> Table:
    """The rows below the line `header`, with the names on that line."""
    names = table.cells.loc[header].to_numpy().tolist()
    return Table(table.cells, table.kinds, names).without(table.cells.loc[:header].index)


def _under_inferred(table: Table, top: Table, options: Options) -> Table:
    """As `under_header`, judging by the filled lines at the `top`. Each skipped line is reported."""
    usual, lines = Usual.among(top), top.cells.index
    named = np.zeros(len(lines), dtype=bool)
    for i, cells in enumerate(top.cells.to_numpy()[:_DEEPEST_HEADER]):
        named[i] = not options.wanted.isdisjoint(map(plain_name, cells))
    candidates, start = _before_data(top, usual, named, options)
    if not candidates.size:
        return table
    best = max(candidates, key=lambda i: (named[i], *_merit(top, i, start, usual, options)))
    one_cell = usual.extents[best] == 1 < usual.width
    heads_row_names = usual.kinds[0] != TEXT and not usual.fits[best]  # as R writes a single column
    if one_cell and not (named[best] or heads_row_names):  # a title
        table.report(lines[candidates], options, "The file has no header. The reader skipped", _ADVICE)
        return table.without(lines[candidates])

    if not named[best]:
        _ask_about_numbers(top, best, options)
    units = []
    for i in candidates[candidates > best]:
        if not named[i] and _is_observation(top, i, usual):
            break
        if _gives_units(top, i, usual):
            units.append(i)
    skipped = lines[[*range(best), *units]]
    table.report(skipped, options, f"Line {lines[best]} is taken as the header. The reader skipped", _ADVICE)
    body = _under(table, lines[best]).without(skipped)
    if TEXT in top.kinds.iloc[best].to_numpy():
        return _without_repeated_header(body, options)
    return body


def _before_data(top: Table, usual: Usual, named: Array, options: Options) -> tuple[Array, int]:
    """The positions of the lines that could be the header, and the position of the first row of data."""
    unlike, partly_unlike = _unlike_data(top, usual)
    could_be_header = (unlike | partly_unlike) & top.having(TEXT).to_numpy()
    spans = usual.extents >= usual.width
    full = usual.extents == usual.width if options.spaced else spans  # between spaces, each word is a cell
    # Once a header has gone before, a line that is only partly unlike the data is a row with odd cells.
    headed = np.r_[False, np.cumsum(could_be_header & spans)[:-1] > 0]
    data = np.where(headed, ~unlike, full & ~could_be_header & usual.fits)
    data[: named.argmax() + named.any()] = False  # the data follow the names that the user gave
    start = int(np.r_[data, True].argmax())
    return np.flatnonzero((could_be_header | named)[:start]), start


def _unlike_data(top: Table, usual: Usual) -> tuple[Array, Array]:
    """The lines in which nothing is like the data, and those in which something is unlike them."""
    cells, kinds = top.cells.to_numpy(), top.kinds.to_numpy()
    if not usual.fits.any():  # the file has only words, or dates in a form of their own
        return usual.fits, ~usual.fits
    only_dashes = matching(cells, "[-–]?").all(axis=1) & np.isin(usual.kinds, [TEXT, DAY]).any()
    no_label = (kinds[:, 0] == BLANK) & mostly(kinds[:, 0] != BLANK, usual.fits)
    word_over_data = (kinds[:, usual.kinds >= NUMBER] == TEXT).any(axis=1)
    dated = (kinds[:, usual.kinds == DAY] == DAY).any(axis=1)  # a date is no name
    unlike = ~usual.fits | _only_years(cells, usual) | only_dashes | _from_pandas(cells)
    return unlike, (word_over_data | no_label | _counts_columns(cells)) & ~dated


def _only_years(cells: Array, usual: Usual) -> Array:
    """The lines whose numbers are all years, in columns that otherwise hold counts."""
    years = matching(cells[:, : usual.width], YEAR) & (usual.kinds[: usual.width] == NUMBER)
    later = np.arange(len(cells)) > usual.fits.argmax()  # the first line with numbers may be the header
    ordinary = ~years | mostly(years, later)
    return ~(usual.alike & ordinary).any(axis=1) & later.any()


def _from_pandas(cells: Array) -> Array:
    """Which lines are the 0, 1, 2 with which pandas heads columns that have no name, after its index."""
    heading = ["", *map(str, range(cells.shape[-1] - 1))]
    return ((cells == heading) | (cells == "")).all(axis=-1)


def _counts_columns(cells: Array) -> Array:
    """As `_from_pandas`, without an index. Such a line may also be data, so the rows below must differ."""
    found = np.zeros(len(cells), dtype=bool)
    heading = list(map(str, range(cells.shape[1])))
    for i in np.flatnonzero((cells[:-1] == heading).all(axis=1)):
        below = cells[i + 1 :, 0]
        if len(heading) > 1:
            found[i] = below[0] != "1"
        else:  # a lone 0 is more often a count
            found[i] = len(below) >= _GLANCE and {"0", "1", "2", "3"}.isdisjoint(below)
    return found


def _merit(top: Table, i: int, start: int, usual: Usual, options: Options) -> tuple[int, ...]:
    """A header spans the table, is not set apart from it, reads like names, and comes first."""
    lines = top.cells.index[i:start]
    names = top.row(lines[0])
    unnamed_labels = int(top.kinds[0].iloc[i] == BLANK)
    span = min(len(names) + unnamed_labels, usual.width)
    if options.spaced:  # a word too many is worse than a name too few
        span -= 2 * max(usual.extents[i] - usual.width, 0)
    gaps = int(np.count_nonzero(np.diff(lines) > 1))
    familiar = set(map(plain_name, names)) <= VALUE_NAMES | COUNT_NAMES
    under_units = i > 0 and usual.fits[i] and top.kinds[0].iloc[i - 1] == BLANK
    like_names = not (under_units or any(map(_like_a_sentence, names)))
    return span, -gaps, familiar, like_names, -i


def _like_a_sentence(cell: str) -> bool:
    """Whether a cell reads like a title, or like the part of one that follows a comma."""
    return bool(re.search(r"\D \d|^(by|per|in|nach|par|por) |( \S+){3}", cell))


def _ask_about_numbers(top: Table, i: int, options: Options) -> None:
    """Ask if the header has numbers that nothing explains."""
    cells, kinds = top.cells.iloc[i].to_numpy(), top.kinds.iloc[i].to_numpy()
    numbers = cells[kinds == NUMBER]
    several_years = kinds[0] <= TEXT and len(numbers) >= _SEVERAL and matching(numbers, YEAR).all()
    if numbers.size and not (_from_pandas(cells) or several_years):
        options.notes.append(
            f"The numbers on {top.quote(top.cells.index[[i]])} are taken as the names of the columns, so "
            f"they are not counted. Give header={i} if that is right, or header=None if the numbers are data."
        )


def _is_observation(top: Table, i: int, usual: Usual) -> bool:
    """Whether a line under the header is data, although it would have made a header.

    One count may look like a year, and counts may be 0, 1, 2. But years without a label are units.
    """
    kinds = top.kinds.to_numpy()
    lacks_label = kinds[i, 0] == BLANK and mostly(kinds[:, 0] != BLANK, usual.fits)
    one_count = usual.alike[i].sum() == 1 and not lacks_label
    return bool(one_count or _from_pandas(top.cells.to_numpy()[i]))


def _gives_units(top: Table, i: int, usual: Usual) -> bool:
    """Whether text under the header gives units. A lone letter but n is rather a flag that hides a count."""
    cells, kinds = top.cells.iloc[i].to_numpy(), top.kinds.iloc[i].to_numpy()
    flagged = matching(cells[usual.kinds == NUMBER], "[a-mo-z]").any()
    return not flagged and bool((kinds[usual.kinds >= NUMBER] >= TEXT).any())


def _without_repeated_header(body: Table, options: Options) -> Table:
    """Files that were joined end to end repeat their header."""
    alike = body.cells[body.cells[0] == body.names[0]]
    lines = alike.index[alike.eq(body.names).all(axis=1)]
    body.report(lines, options, "The reader skipped", ", where the header is repeated.")
    return body.without(lines)
