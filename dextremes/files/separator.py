"""Guess the mark that separates the cells of a text file."""

import csv
import re

from .cells import DATE, REMARK
from .options import Options

NO_SEPARATOR = "\x1f"  # a character that no file uses, so that each line is one cell

_USUAL_MARKS = "\t;|, "  # the less likely a mark is inside a cell, the earlier it comes
# A comma or a space may also stand inside one number: 1,234 or 12,0 or 1 234.
_ONE_NUMBER = {",": r"\d{1,3}(,\d{3})+(\.0+)?|[\d.\s']+,0+", " ": r"\d{1,3}( \d{3})+([.,]0+)?"}
_ENDS_IN_NUMBER = re.compile(r'(^|[\t;|, ])"?[\d.]+\W*$')
_ENOUGH_LINES = 1 / 4  # the share of lines that must end in a number, for those lines to speak for the file
_NUMBERS_A_LINE = 5  # as R's write() puts them


def separator(lines: list[str], options: Options) -> str:
    """The first of the usual marks that splits most lines of data, unless it sits inside their numbers."""
    body, top = _likely_data(lines, options), _above_first_number(lines)
    if sum(map(_is_one_date, body)) > len(body) / 2:
        return NO_SEPARATOR
    for mark in _USUAL_MARKS:
        split = [line for line in body if _splits(line, mark)]
        if len(split) < len(body) / 2:
            continue
        numbers = [line for line in split if line not in top]
        if not _may_be_inside_numbers(mark, numbers, len(split)):
            return mark
        if not numbers:  # the mark is only in the header
            continue
        # Each line could be one number or several, and only the lines above the numbers can tell.
        if mark == "," and _header_has(mark, top):
            return mark
        if mark == " " and options.thousands != " ":
            _require_one_number_a_line(numbers, body, top)
    return NO_SEPARATOR


def _likely_data(lines: list[str], options: Options) -> list[str]:
    """The lines that look most like data, because titles and footnotes have their own punctuation."""
    comment = options.comment or ("# ", "% ")
    plain = [line for line in lines if not REMARK.match(line) and not line.startswith(comment)]
    with_digits = [line for line in plain if re.search(r"\d", line)] or lines
    # Titles and footnotes seldom end in a number that stands alone.
    ending = [line for line in with_digits if _ENDS_IN_NUMBER.search(line)]
    return ending if len(ending) > _ENOUGH_LINES * len(with_digits) else with_digits


def _above_first_number(lines: list[str]) -> list[str]:
    """The lines before the first that starts with a digit: the titles and the header, if there are any."""
    for i, line in enumerate(lines):
        if re.match(r'"?\d', line):
            return lines[:i]
    return []


def _is_one_date(line: str) -> bool:
    """The spaces and the comma of "Dec 24, 2020" separate no cells, but the comma of "Dec,20" does."""
    return bool(DATE.fullmatch(line)) and not re.search(r",\d", line)


def _splits(line: str, mark: str) -> bool:
    cells = next(csv.reader([line], delimiter=mark))
    return len(cells) > 1


def _may_be_inside_numbers(mark: str, numbers: list[str], n_split: int) -> bool:
    """Whether the lines that the mark splits, apart from a header, could each be a single number."""
    if mark not in _ONE_NUMBER or len(numbers) < (n_split - 1) / 2:
        return False
    return all(re.fullmatch(_ONE_NUMBER[mark], line) for line in numbers)


def _header_has(mark: str, top: list[str]) -> bool:
    return bool(top) and mark in top[-1].lstrip("# ")


def _require_one_number_a_line(numbers: list[str], body: list[str], top: list[str]) -> None:
    """Refuse lines such as "1 234" unless a shorter number, or a header of one word, shows one column."""
    all_have_spaces = len(numbers) == sum(line not in top for line in body)
    header_of_one_word = bool(top) and not _header_has(" ", top)
    as_from_r = len(numbers[0].split(" ")) == _NUMBERS_A_LINE  # where the last number may stand alone
    if as_from_r or (all_have_spaces and not header_of_one_word):
        raise ValueError(
            f"the line {numbers[0]!r} could be one number or two. Give thousands=' ' if the spaces group "
            "the digits of one number, or sep=' ' if the spaces separate numbers."
        )
