"""Leave out the lines that are written for people: comments and footers."""

import re

import numpy as np
import pandas as pd

from .cells import BLANK, NUMBER, REMARK, TEXT, YEAR, matching
from .header import reads_like_sentence
from .options import Options
from .table import Table, plain_name
from .usual import SAMPLE, Usual, mostly

_NEAREST_COMMENTS = 20  # lines above the data, among which a header is sought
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
        first, *others = table.row(line)
        names = [first.lstrip("#% "), *others]
        if options.spaced or len(names) != width:  # the names are separated in the comment's own way
            names = re.findall(r"[^\s,;]+", " ".join(names))
        if len(names) == width and _could_be_names(names, options):
            names += [""] * (table.width - width)
            table.cells.loc[line] = names
            table.kinds.loc[line] = np.where(np.array(names) == "", BLANK, TEXT).astype(np.int8)
            return int(line)
    return None


def _could_be_names(names: list[str], options: Options) -> bool:
    all_words = matching(names, r"([^\W\d].*|#.*)?").all() and not reads_like_sentence(names[0])
    return all_words or not options.wanted.isdisjoint(map(plain_name, names))


def without_footer(table: Table, options: Options) -> Table:
    """A footer follows the data. It starts like a remark or a sentence, or after an empty line."""
    end = table.only(table.cells.index[-SAMPLE:])
    texts = end.cells.agg(" ".join, axis=1).str.split().str.join(" ")
    wordy = end.kinds.eq(TEXT).any(axis=1)
    fits = Usual.among(end).fits
    remark = texts.map(REMARK.match).notna() & wordy
    if mostly(remark, fits):  # labels such as "Region: North"
        remark &= ~fits
    apart = texts.shift(1).eq("") & wordy
    sentence = end.kinds.ne(BLANK).sum(axis=1).eq(1) & (texts.str.count(" ") + 1).ge(_SENTENCE)

    # Counts may look like years, so the 2021 of "Updated, 2021" cannot end the data after a break.
    dated = end.kinds[0].eq(TEXT) & matching(texts, rf"\D*{YEAR}")
    after_break = apart | remark.shift(1, fill_value=False)
    last_row = max(texts.index[fits & ~remark & ~(dated & after_break)], default=np.inf)
    starts = (remark | apart | sentence) & (texts.index > last_row)
    footer = texts[starts.cummax()]  # the first such line, and all that follow it
    table.report(
        footer.index[footer != ""],
        options,
        "The reader skipped",
        " as a footer. If such lines are data, give skipfooter=0.",
    )
    return table.without(footer.index)
