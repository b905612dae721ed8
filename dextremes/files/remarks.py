"""Leave out the lines that are written for people: comments and footers."""

import re

import numpy as np
import pandas as pd

from .cells import BLANK, NUMBER, REMARK, TEXT, YEAR
from .options import Options
from .table import Table, plain_name

_LONGEST_FOOTER = 1000  # lines
_NEAREST_COMMENTS = 20  # lines above the data, among which a header is sought
_FULL_COLUMN = 0.75  # of the numbers in the fullest column; a column of footnotes' numbers has far fewer
_SENTENCE = 3  # words; a label in a table seldom has as many


def without_comments(table: Table, options: Options, wanted: set[str], spaced: bool) -> Table:
    """The table without its lines of comment. A comment that names the columns becomes a plain line."""
    first = table.cells[0]
    if options.comment == "":
        return table
    if options.comment:
        return table.without(first.index[_starts_with(first, re.escape(options.comment))])
    words = first.where(table.kinds[0] == TEXT, "")  # #N/A is no comment
    comments, data = _starts_with(words, r"#|%( |$)"), table.having(NUMBER)
    tags = _starts_with(words, r"#\w") & data
    if tags.sum() > data.sum() / 2:  # hashtags or colours, which label the rows
        comments &= ~tags
    header = _uncomment_header(table, comments, data & ~comments, wanted, spaced)
    lines = first.index[comments & (first.index != header)]
    table.report(
        lines, options, "The reader skipped", " as comment. If such lines are data, give comment=''."
    )
    return table.without(lines)


def _starts_with(cells: pd.Series, pattern: str) -> pd.Series:
    start = re.compile(pattern)
    return cells.isin([cell for cell in cells.unique() if start.match(cell)])


def _uncomment_header(
    table: Table, comments: pd.Series, data: pd.Series, wanted: set[str], spaced: bool
) -> int | None:
    """NumPy writes the header in a comment just before the data. Restore it, and return its line."""
    after_comment = data & comments.shift(1, fill_value=False)
    if not after_comment.any():
        return None
    start = after_comment.index[after_comment][0]
    if data.loc[:start].sum() > 2:  # more than a title with a number has gone before
        return None
    width = len(table.row(start))
    above = comments.index[comments & (comments.index < start)]
    for line in above[::-1][:_NEAREST_COMMENTS]:
        if names := _commented_names(table.row(line), width, wanted, spaced):
            names += [""] * (table.width - width)
            table.cells.loc[line] = names
            table.kinds.loc[line] = np.array([TEXT if name else BLANK for name in names], np.int8)
            return int(line)
    return None


def _commented_names(row: list[str], width: int, wanted: set[str], spaced: bool) -> list[str]:
    """The names of the columns, if a comment can be read as such."""
    names = list(filter(None, [row[0].lstrip("#% "), *row[1:]]))
    if len(names) == 1 and plain_name(names[0]) not in wanted:  # the comment has a separator of its own
        names = re.split(r"[\s,;]+", names[0])
    elif row[0] == "#" and len(names) == width - 1 and not spaced:  # "#" heads the numbers of the rows
        names = row
    has_wanted_name = not wanted.isdisjoint(map(plain_name, names))
    all_words = all(re.match(r"[^\W\d]|#", name) for name in names)
    return names if len(names) == width and (has_wanted_name or all_words) else []


def without_footer(table: Table, options: Options) -> Table:
    """A footer follows the data. It starts like a remark or a sentence, or after an empty line."""
    end = table.cells.tail(_LONGEST_FOOTER)
    kinds = table.kinds.loc[end.index]
    texts = pd.Series([" ".join(filter(None, row)) for row in end.to_numpy()], end.index, dtype=object)
    wordy = kinds.eq(TEXT).any(axis=1)
    data = _rows_of_data(kinds, wordy)
    remark = texts.map(REMARK.match).notna() & wordy
    if (remark & data).sum() > data.sum() / 2:  # labels such as "Region: North"
        remark &= ~data
    apart = texts.shift(1).eq("") & wordy
    one_cell = kinds.ne(BLANK).sum(axis=1).eq(1)
    sentence = one_cell & (texts.str.count(" ") + 1).ge(_SENTENCE)

    rows = end.index[data & ~remark].tolist()
    while len(rows) > 2 and _dates_the_footer(rows, texts, kinds, remark, apart):
        rows.pop()
    after_data = end.index > max(rows, default=np.inf)
    starts = (remark | apart | sentence) & after_data
    footer = texts[starts.cummax()]  # the first such line, and all that follow it
    table.report(
        footer.index[footer != ""],
        options,
        "The reader skipped",
        " as a footer. If such lines are data, give skipfooter=0.",
    )
    return table.without(footer.index)


def _rows_of_data(kinds: pd.DataFrame, wordy: pd.Series) -> pd.Series:
    """Which rows have a number in a column of numbers, or a number and no words."""
    numbers = kinds.ge(NUMBER)
    per_column = numbers.sum()
    full_columns = per_column > _FULL_COLUMN * per_column.max()
    in_their_columns = (numbers & full_columns).any(axis=1)
    return in_their_columns | (numbers.any(axis=1) & ~wordy)


def _dates_the_footer(
    rows: list[int], texts: pd.Series, kinds: pd.DataFrame, remark: pd.Series, apart: pd.Series
) -> bool:
    """Whether the last of the rows is like "Updated, 2021", and is cut off from the rows above it."""
    third_last, second_last, last = rows[-3:]
    if kinds.at[last, 0] != TEXT or not re.search(rf"\b{YEAR}\b", texts[last]):
        return False
    if kinds.loc[last].eq(NUMBER).sum() > 1:
        return False
    return bool(apart.loc[second_last + 1 : last].any() or remark.loc[third_last:last].any())
