"""From a column of cells to the counts that they stand for."""

import re
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..data.arguments import Array
from .cells import FLAG, OPEN_CLASS, key, settled
from .options import Options

_LONGEST_CELL = 100  # characters; a longer cell is no count, and would slow the patterns down
_MOST_DIGITS = 40  # far more than any count has
_MARKS_NAMED = 12  # the most faulty cells that a message lists
_GROUPING_MARKS = " '’_.,"


class Counts(NamedTuple):
    of_cell: dict[str, int | None]  # None for a missing value
    open_class: bool  # whether the largest count means "this or more"


def counts_in(cells: pd.Series, options: Options, advice: str = "") -> Counts:
    """The count that each distinct cell stands for. A cell that is not understood is an error."""
    known = settled(options)
    found: dict[str, int | None] = {}
    flagged, classes, bad = [], {}, []
    for cell in cells.unique():
        text = key(cell)[:_LONGEST_CELL]
        understood, value, has_flag = _meaning(text, known, options)
        if understood:
            found[cell] = value
            if has_flag and value is not None:
                flagged.append(cell)
        elif (least := _least_of_class(text, options)) is not None:
            found[cell] = classes[cell] = least
        else:
            bad.append(cell)
    largest = max(filter(None, found.values()), default=0)
    bad += [cell for cell, least in classes.items() if least < largest]  # only the last class can be open
    if bad:
        raise ValueError(_refusal(cells, bad, options) + advice)
    if flagged:
        options.notes.append(
            f"Cells such as {flagged[:3]} have flags or footnote marks. The reader kept the numbers and "
            "ignored the flags. If such cells are not reliable, list them in na_values= to drop them."
        )
    for cell, least in classes.items():
        options.notes.append(
            f"The cell {cell!r} is read as {least}, although the true values may be larger. Give "
            f"censor_at={least} when you fit, so that the fit treats these values as {least} or more."
        )
    return Counts(found, bool(classes))


def floats(cells: pd.Series, options: Options) -> Array:
    """A column's counts, for the doubts about it. NaN stands for whatever is no count."""
    codes, distinct = pd.factorize(cells)
    known = settled(options)
    found = [_meaning(key(cell)[:_LONGEST_CELL], known, options)[1] for cell in distinct]
    return np.array(found, dtype=float)[codes]


def _meaning(text: str, known: dict[str, int | None], options: Options) -> tuple[bool, int | None, bool]:
    """Whether a cell is understood, its count (None if it is missing), and whether it has a flag.

    What the user has said of 9999 also holds for 9,999 and for 9999*.
    """
    bare = re.sub(FLAG + "$", "", text) or text  # a flag alone is no empty cell
    for spelling in (text, bare):
        has_flag = spelling != text
        if spelling in known:
            return True, known[spelling], has_flag
        if (value := _spelled(spelling, options)) is not None:
            return True, known.get(str(value), value), has_flag
    return False, None, False


def _least_of_class(text: str, options: Options) -> int | None:
    """The smallest count of an open class: 5 for "5 or more", and 6 for "more than 5"."""
    match = OPEN_CLASS.fullmatch(text)
    if not match or not (bound := _spelled(match[match.lastindex or 0], options)):
        return None
    return bound + 1 if match.lastgroup == "above" else bound


def _spelled(text: str, options: Options) -> int | None:
    """The whole number that `text` spells beyond doubt, if any."""
    if text.isdecimal() and len(text) <= _MOST_DIGITS:  # nearly every cell, so this saves time
        return int(text)
    match list(_readings(text, options)):
        case [value] if value == int(value):
            return int(value)
    return None


def _readings(text: str, options: Options) -> set[Decimal]:
    """What `text` may mean, with each decimal mark that the options allow: 1,234 is 1234 or 1.234."""
    thousands = key(options.thousands or "")  # empty also for a space, which may always group digits
    marks = f"{thousands} " if thousands else _GROUPING_MARKS
    digits = rf"\d{{1,{_MOST_DIGITS}}}"
    found = set()
    for point in options.decimal or ".,".replace(thousands, ""):
        group = f"([{re.escape(marks.replace(point, ''))}])"
        decimals = rf"(?:[{point}](?:{digits})?)?"
        grouped = rf"[1-9]\d{{0,2}}{group}(?:\d{{2,3}}\1)*\d{{3}}{decimals}"  # 1,234.0 or 1,23,456
        if number := re.fullmatch(rf"\+?(?:{grouped}|{digits}{decimals}(?:e[-+]?\d\d?)?)", text):
            found.add(Decimal(text.replace(number[1] or "", "").replace(point, ".")))
    return found


def _refusal(cells: pd.Series, bad: list[str], options: Options) -> str:
    cell = bad[0]
    line = cells.index[cells == cell][0]
    shown = cell[:_LONGEST_CELL]
    where = f"the cell {shown!r} on line {line}"
    if len(_readings(key(shown), options)) > 1:
        mark = cell[-4]
        return (
            f"{where} is ambiguous. Give thousands={mark!r} if the mark groups thousands, decimal={mark!r} "
            f"if the mark starts decimals, or sep={mark!r} if the mark separates columns."
        )
    cause = "is not a count (a whole number, zero or more)"
    if cell.startswith("="):
        cause = "is a formula with no stored value. Open the workbook and save it, to store the values"
    elif re.fullmatch(r"#\S+[!?]", cell):
        cause = "is an error of the spreadsheet"
    marks = [mark for mark in bad[:_MARKS_NAMED] if len(mark) <= _LONGEST_CELL]
    return (
        f"{where} {cause}. If you know which count the cell stands for, give replace={{{shown!r}: count}}. "
        f"To drop such cells ({cells.isin(bad).sum()} of {len(cells)}), give "
        f"na_values={options.na_values + marks}; but if the cells hide small counts, dropping them makes "
        f"large counts seem more frequent. If the line is not part of the table, give "
        f"{options.skipping([line])}."
    )
