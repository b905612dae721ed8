"""Leave out the lines that are written for people: comments and footers."""

import re

import numpy as np
import pandas as pd

from ..data.arguments import Array
from .cells import BLANK, NUMBER, REMARK, TEXT, YEAR, matching
from .options import Options
from .table import Table, plain_name
from .usual import SAMPLE, Usual, mostly

_NEAREST_COMMENTS = 20  # lines above the data, among which a header is sought
_FOOTER_REACH = 3  # lines, from the start of a footer down to a line that dates it
_SENTENCE = 3  # words; a label in a table seldom has as many


def without_comments(table: Table, options: Options) -> Table:
    """The table without its lines of comment. A comment that names the columns becomes a plain line."""
    first = table.cells[0]
    if options.comment == "":
        return table
    if options.comment:
        return table.without(first.index[matching(first, f"{re.escape(options.comment)}.*")])
    data = table.having(NUMBER)
    comments = table.kinds[0].eq(TEXT) & matching(first, "#.*|%( .*)?")  # #N/A is no comment
    tags = data & matching(first, r"#\w.*")
    if mostly(tags, data):  # hashtags or colours, which label the rows
        comments &= ~tags
    header = _uncomment_header(table, comments, data & ~comments, options)
    lines = first.index[comments & (first.index != header)]
    table.report(
        lines, options, "The reader skipped", " as comment. If such lines are data, give comment=''."
    )
    return table.without(lines)


def _uncomment_header(table: Table, comments: pd.Series, data: pd.Series, options: Options) -> int | None:
    """NumPy writes the header in a comment just before the data. Restore it, and return its line."""
    # A title with a number may have gone before, but no more.
    starts = data.index[data & comments.shift(1, fill_value=False) & data.cumsum().le(2)]
    if starts.empty:
        return None
    width = len(table.row(starts[0]))
    above = comments.index[comments & (comments.index < starts[0])]
    for line in above[::-1][:_NEAREST_COMMENTS]:
        if names := _commented_names(table.row(line), width, options):
            names += [""] * (table.width - width)
            table.cells.loc[line] = names
            table.kinds.loc[line] = np.where(np.array(names) == "", BLANK, TEXT).astype(np.int8)
            return int(line)
    return None


def _commented_names(row: list[str], width: int, options: Options) -> list[str]:
    """The names of the columns, if a comment can be read as such."""
    names = list(filter(None, [row[0].lstrip("#% "), *row[1:]]))
    if (
        len(names) == 1 and plain_name(names[0]) not in options.wanted
    ):  # the comment has a separator of its own
        names = re.split(r"[\s,;]+", names[0])
    elif (
        row[0] == "#" and len(names) == width - 1 and not options.spaced
    ):  # "#" heads the numbers of the rows
        names = row
    has_wanted_name = not options.wanted.isdisjoint(map(plain_name, names))
    all_words = all(re.match(r"[^\W\d]|#", name) for name in names)
    return names if len(names) == width and (has_wanted_name or all_words) else []


def without_footer(table: Table, options: Options) -> Table:
    """A footer follows the data. It starts like a remark or a sentence, or after an empty line."""
    end = table.only(table.cells.index[-SAMPLE:])
    texts = pd.Series([" ".join(filter(None, row)) for row in end.cells.to_numpy()], end.cells.index)
    wordy = end.kinds.eq(TEXT).any(axis=1)
    data = Usual.among(end).fits
    remark = texts.map(REMARK.match).notna() & wordy
    if mostly(remark, data):  # labels such as "Region: North"
        remark &= ~data
    apart = texts.shift(1).eq("") & wordy
    sentence = end.kinds.ne(BLANK).sum(axis=1).eq(1) & (texts.str.count(" ") + 1).ge(_SENTENCE)

    # The year of "Updated, 2021" is like a count, but after a break such a line belongs to the footer.
    breaks = remark | (apart & ~data)
    after_break = apart | breaks.rolling(_FOOTER_REACH, min_periods=1).sum().gt(0)
    rows = data & ~remark & ~(after_break & _gives_a_year(end, texts, data))

    after_data = texts.index > max(texts.index[rows], default=np.inf)
    starts = (remark | apart | sentence) & after_data
    footer = texts[starts.cummax()]  # the first such line, and all that follow it
    table.report(
        footer.index[footer != ""],
        options,
        "The reader skipped",
        " as a footer. If such lines are data, give skipfooter=0.",
    )
    return table.without(footer.index)


def _gives_a_year(end: Table, texts: pd.Series, data: Array) -> pd.Series:
    """Which lines start with words and mention a year, apart from the first two rows of data."""
    words_first = end.kinds[0].eq(TEXT)
    one_number = end.kinds.eq(NUMBER).sum(axis=1).le(1)
    return words_first & one_number & matching(texts, rf".*\b{YEAR}\b.*") & (data.cumsum() > 2)
