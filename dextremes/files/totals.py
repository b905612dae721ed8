"""Find the rows that sum other rows: left in, a total would be the largest observation.

A label such as "Total" only makes a row a suspect, and the numbers have to bear it out. A label that may
be a name, such as "All Saints", needs rows that add up to it. A label that is plainly no name needs less,
because rows may overlap: it is enough that the row stands first or last, and is the largest.
"""

import re

import numpy as np
import pandas as pd

from ..data.arguments import Array
from ..data.doubts import chance_of_sum
from .cells import BLANK, TEXT, key
from .count_cells import floats
from .options import Options
from .table import Table

# The verdict on a row. Where two tests disagree, the higher verdict holds.
_OBSERVATION, _DOUBTFUL, _TOTAL = range(3)

_ALL = r"(?:all|alle|tous|toutes|todos|tutti)\b"
_TOTAL_WORD = re.compile(
    r"\b((sub|sous-|zwischen)?(tota(l|le|al|lt|ls|ux|les)|sum(me|ma|a)?)|(ins)?gesamt\w*|zusammen|ensemble"
    r"|overall|somme|soma|toplam|razem|ogółem|celkem|összesen|yhteensä|i alt|итого|всего|σύνολο)\b"
    rf"|^{_ALL}|合計|合计|総数|总计|總計|小計|합계|المجموع"
)
# What a total is usually the total of.
_GROUPS = "age|area|case|categorie|cause|countrie|district|group|item|person|region|sexe|state|type|year"
_SUMMARIES = "(total|mean|average|median|max|maximum|mittelwert|moyenne|media):?"

# How a labelled row may compare with the sum of the others.
_ROUNDING = 0.02  # the share by which rounded rows can miss their total
_ROUNDED_UNITS = 2  # the same for small numbers
_ROUNDED_SUBTOTALS = 0.03  # subtotals are rounded once more
_LOWEST, _HIGHEST = 0.9, 1.25  # a total is a little lower if rows overlap, and higher if some are not listed
_BREAKDOWNS = np.array([2, 3, 4])  # a table may split its total several times: by sex, by age, by region
_TOWERING = 2  # times the next largest row: the least that a total of two equal rows would be
_FEW_SUBTOTALS = 0.4  # of the rows: each subtotal sums two rows or more, so they are about a third at most

# How rarely chance may give such a sum, for a row with no telling label to be skipped or reported.
_SURE, _SURE_IF_UNLABELLED = 1e-3, 0.1
_LIKELY, _LIKELY_AMONG_DATA = 0.025, 0.01
_USUALLY_FILLED = 0.6  # the share of filled cells from which an empty label stands out
_FEW_PARTS = 3  # one of any three small numbers is too often the sum of the other two
_MANY_PARTS, _FAR_ABOVE = 8, 3  # a sum of so many rows, and so many times the largest, is always reported


def without_totals(table: Table, column: int | None, options: Options, by: int | None = None) -> Table:
    """The table without the rows that total `column`. `by` holds a frequency table's values, or the dates."""
    if options.totals is False or len(table.cells) < 2:
        return table
    values = np.full(len(table.cells), np.nan)  # a log has nothing to add up
    if column is not None:
        values = floats(table.cells[column], options)
    verdicts = _by_label(table, values, column, by)
    rest = np.flatnonzero((verdicts != _TOTAL) & ~np.isnan(values))
    if len(rest) > 2:
        found, chance = _sums(values[rest])
        rows = rest[found]
        verdicts[rows] = np.maximum(verdicts[rows], _by_sum(table, rows, chance, column, by))
    lines = table.cells.index
    if options.totals:
        verdicts[verdicts == _DOUBTFUL] = _TOTAL
    else:
        _report(table, lines[verdicts == _TOTAL], lines[verdicts == _DOUBTFUL], options)
    skipped = verdicts == _TOTAL
    if skipped.sum() == 1 and _DOUBTFUL not in verdicts:
        _compare_with_total(values[~skipped], values[skipped][0], options)
    return table.without(lines[skipped])


def _report(table: Table, skipped: pd.Index, doubtful: pd.Index, options: Options) -> None:
    table.report(
        skipped,
        options,
        "The reader skipped",
        " as a total of other rows. If every row is an observation, give totals=False.",
    )
    table.report(
        doubtful,
        options,
        "The reader kept",
        ", which may be a total or summary of other rows. A total would distort the tail. Give totals=True "
        "to skip such rows, or totals=False if every row is an observation.",
    )


def _compare_with_total(kept: Array, total: float, options: Options) -> None:
    if np.nansum(kept) > (1 + _ROUNDING) * total + _ROUNDED_UNITS:
        options.notes.append(
            "The other rows add up to more than the total, so some rows may be sums or parts of other "
            "rows. Leave out such rows, and the total too, with skiprows=."
        )


def _by_label(table: Table, values: Array, column: int | None, by: int | None) -> Array:
    """The verdict on each row that its labels lead to."""
    verdicts = np.full(len(values), _OBSERVATION)
    for j in np.flatnonzero(table.kinds.eq(TEXT).any()).tolist():
        labels = table.cells[j]
        texts = labels[table.kinds[j] == TEXT].unique()
        rows = np.flatnonzero(labels.isin([text for text in texts if _TOTAL_WORD.search(key(text))]))
        if j in (by, column):  # in the place of a number or a date, the label can be nothing else
            verdicts[rows] = _TOTAL
        elif column is not None:
            ends = _summaries_at_the_ends(labels)
            verdicts[ends] = np.maximum(verdicts[ends], _DOUBTFUL)
            if 0 < len(rows) < len(values):
                found = _confirmed(values, rows, labels.iloc[rows], table.name(j))
                verdicts[rows] = np.maximum(verdicts[rows], found)
    return verdicts


def _summaries_at_the_ends(labels: pd.Series) -> list[int]:
    """The first and the last row, if it has a label such as "Mean" or "Total" that no other row has."""
    ends = [end for end in (0, -1) if re.fullmatch(_SUMMARIES, key(labels.iloc[end]))]
    return [end for end in ends if labels.eq(labels.iloc[end]).sum() == 1]


def _confirmed(values: Array, rows: Array, labels: pd.Series, heading: str) -> Array:
    """The verdict of the numbers on the `rows`, whose labels have a word for a total."""
    claimed = values[rows]
    parts = np.nan_to_num(values)
    parts[rows] = 0
    plain = _are_no_names(labels, heading)
    # A total of the whole table stands first or last, unless there are so many labels that they are names.
    at_an_end = np.isin(rows, [0, len(values) - 1]) & (len(rows) <= 2)
    largest = claimed >= parts.max()
    large = claimed >= _LOWEST * parts.sum()

    # A total may be far above the sum if some parts are missing, or if the label leaves no doubt.
    open_ended = plain | np.isnan(np.delete(values, rows)).any()
    grand = large & (open_ended | (claimed <= _HIGHEST * parts.sum()))
    grand |= 2 * claimed == np.nansum(values)  # the sum of all other rows, whatever their labels
    grand |= at_an_end & _sums_overlapping_parts(claimed, parts)
    grand |= at_an_end & plain & (largest | np.isnan(claimed))

    # Many names begin with "All", so such a row is a suspect only if its size stands out.
    common_name = labels.map(key).str.match(_ALL).to_numpy(dtype=bool)
    stands_out = claimed >= min(_TOWERING * parts.max(), parts.sum() / 2)
    could_be_total = plain | (at_an_end & (stands_out | ~common_name))

    verdicts = np.full(len(rows), _OBSERVATION)
    verdicts[large | (largest & could_be_total)] = _DOUBTFUL
    verdicts[grand | _subtotals(claimed, rows, parts, grand, labels)] = _TOTAL
    return verdicts


def _are_no_names(labels: pd.Series, heading: str) -> Array:
    """Which labels are like "TOTAL" or "All schools", and not like "All Saints" or "Total Recall".

    Such a label is a word for a total, alone or with a group or a remark, or else it ends in "total".
    Somme and Soma are also places.
    """
    group = rf" (?:{_GROUPS}|{re.escape(heading)})s| g[eé]n[eé]ral"
    plain = re.compile(rf"^(?!somme|soma)(?:{_TOTAL_WORD.pattern})(?:{group})?(?:\W*$| ?[,:(])|\btotal\W*$")

    def is_no_name(label: str) -> bool:
        like_a_sentence = " " in label and label == label.capitalize()  # a name has more capitals
        return like_a_sentence or bool(plain.search(key(label)))

    return np.array([is_no_name(label) for label in labels])


def _sums_overlapping_parts(claimed: Array, parts: Array) -> Array:
    """Which values are the sum of the parts, if one "of which" row is left out, or all breakdowns but one."""
    sums = np.r_[parts.sum() - parts, parts.sum() / _BREAKDOWNS]
    return np.isin(claimed, sums[sums > parts.max()])


def _subtotals(claimed: Array, rows: Array, parts: Array, grand: Array, labels: pd.Series) -> Array:
    """Which labelled rows sum a block of the table."""
    # Wherever they stand, subtotals hold every part once.
    share = np.nansum(claimed[~grand]) / max(parts.sum(), 1)
    several = np.count_nonzero(~grand) > 1 and len(rows) <= _FEW_SUBTOTALS * len(parts)
    if several and abs(share - 1) < _ROUNDED_SUBTOTALS:
        return ~grand
    block_sums = np.diff(np.r_[0, parts.cumsum()[rows], parts.sum()])  # between the labelled rows
    block_lengths = np.diff(np.r_[-1, rows, len(parts)]) - 1
    block_sums[block_lengths < 2] = np.nan
    above, below = block_sums[:-1], block_sums[1:]
    adds_up = grand | (claimed == above) | (claimed == below)
    if adds_up.mean() <= 0.5:
        return np.zeros(len(rows), dtype=bool)
    # Most add up. Any other with the same word in its label is a subtotal of rounded or hidden counts.
    words = labels.map(key).str.extract(f"({_TOTAL_WORD.pattern})")[0]
    return words.isin(words[adds_up]).to_numpy()


def _by_sum(table: Table, rows: Array, chance: float, column: int | None, by: int | None) -> int:
    """The verdict on rows that are sums. The more they stand out, the less the arithmetic has to show."""
    labels = table.kinds.drop(columns=[column]) if by is None else table.kinds[[by]]
    usually_filled = labels.columns[labels.ne(BLANK).mean() > _USUALLY_FILLED]
    unlabelled = labels[usually_filled].iloc[rows].eq(BLANK).any(axis=1).all()
    worded = labels.iloc[rows].eq(TEXT).any(axis=1).all()
    at_the_ends = by is None and set(rows) <= {0, len(labels) - 1}
    if unlabelled or worded or at_the_ends:
        if chance < (_SURE_IF_UNLABELLED if unlabelled else _SURE):
            return _TOTAL
        return _DOUBTFUL if chance < _LIKELY else _OBSERVATION
    # A row with a date, or with a value of a frequency table, is no total. One with a code may be.
    return _DOUBTFUL if by is None and chance <= _LIKELY_AMONG_DATA else _OBSERVATION


def _sums(values: Array) -> tuple[list[int], float]:
    """The rows that are sums of others, whatever their labels, and how often chance would make them so."""
    top = int(values.argmax())
    everything, others = np.arange(len(values)), np.delete(values, top)
    found = _sums_of_blocks(values, everything)
    if not found and others.sum() == 2 * values[top]:  # subtotals and their parts, beside a grand total
        blocks = _sums_of_blocks(values, np.delete(everything, top))
        found = [*blocks, top] if blocks else []
    if found:
        return found, float(np.prod(1 / values[found]))

    chance = chance_of_sum(values[top], others.max(), others.sum())
    n_parts = np.count_nonzero(others)
    if n_parts >= _FEW_PARTS and (chance < _SURE or values[top] == others.sum()):
        found = [top]
    if n_parts >= _MANY_PARTS and values[top] >= _FAR_ABOVE * others.max():
        chance = min(chance, _LIKELY_AMONG_DATA)
    return found, chance


def _sums_of_blocks(values: Array, rows: Array) -> list[int]:
    """The subtotals, if these rows fall into blocks that each start, or each end, with their sum."""
    for order in (rows, rows[::-1]):
        heads = _heads(values[order])
        if len(heads) > 1:
            return order[heads].tolist()
    return []


def _heads(values: Array) -> list[int]:
    """The first rows of blocks that make up the whole column, each the sum of two or more after it."""
    sums, heads, row = values.cumsum(), [], 0
    while row < len(values):
        end = int(np.searchsorted(sums, sums[row] + values[row], side="right"))
        block = values[row + 1 : end]
        if block.sum() != values[row] or np.count_nonzero(block) < 2:
            return []
        heads.append(row)
        row = end
    return heads
