"""From a file to a grid of text cells, indexed by line number."""

import csv
import io
import re
from itertools import islice
from typing import NamedTuple

import pandas as pd

from .limits import require_shape
from .options import Options
from .separator import NO_SEPARATOR, separator
from .source import Source, load

_SAMPLE = 2000  # lines, enough to show the separator


class Grid(NamedTuple):
    cells: pd.DataFrame
    spaced: bool = False  # whether spaces separate the cells
    bare_commas: bool = False  # whether commas do, with no quotation marks to protect one inside a number


def read_grid(source: Source, options: Options) -> Grid:
    """The cells of a text file or a workbook."""
    text = load(source, options)
    if isinstance(text, pd.DataFrame):
        return Grid(text)
    text = text.lstrip("\ufeff").rstrip("\x1a")  # the marks of a file's start and end on Windows
    text = re.sub(r"\r+\n?", "\n", text)
    if options.comment:
        text = _without_trailing_comments(text, options.comment)
    sample = _first_lines(text, options)
    try:
        text, sep = _with_one_character(text, options.sep or separator(sample, options))
        cells = _split(text, sep)
    except re.error as error:
        raise ValueError(f"sep must be one character or a valid regular expression ({error}).") from error
    except (csv.Error, pd.errors.ParserError) as error:
        raise ValueError(
            f"the text cannot be split into cells ({error}). Look for a quotation mark that is never closed."
        ) from error
    quoted = sample[-1].startswith('"')
    return Grid(cells, spaced=sep == " ", bare_commas=sep == "," and not quoted)


def _without_trailing_comments(text: str, comment: str) -> str:
    """Cut off the comments that follow data. Whole lines of comment are left to `remarks`."""
    mark = re.escape(comment)
    unquoted, quoted = rf'(?!{mark})[^"\n]', r'"[^"\n]*"'
    return re.sub(rf"(?m)^( *+(?:{unquoted}|{quoted})++){mark}.*", r"\1", text)


def _first_lines(text: str, options: Options) -> list[str]:
    kept = (line.strip(" \n") for row, line in enumerate(io.StringIO(text)) if row not in options.skiprows)
    sample = list(islice(filter(str.strip, kept), _SAMPLE))
    if not sample:
        raise ValueError("the file is empty.")
    return sample


def _with_one_character(text: str, sep: str) -> tuple[str, str]:
    """The text and its separator, rewritten for pandas' fast parser, which splits at a single byte."""
    if sep in (" ", r"\s+"):
        lines = (line.strip() for line in io.StringIO(text.replace("\t", " ")))
        return "\n".join(lines), " "
    if len(sep.encode()) > 1:
        lines = (re.sub(sep, NO_SEPARATOR, line.strip(" \n")) for line in io.StringIO(text))
        return "\n".join(lines), NO_SEPARATOR
    return text, sep


def _split(text: str, sep: str) -> pd.DataFrame:
    rows = csv.reader(io.StringIO(text), delimiter=sep, skipinitialspace=True)
    width = max(map(len, rows))
    require_shape(text.count("\n"), width, len(text))
    cells = pd.read_csv(
        io.StringIO(text),
        sep=sep,
        names=range(width),
        dtype=object,
        na_filter=False,
        skip_blank_lines=False,
        skipinitialspace=True,
        low_memory=False,
    )
    return cells.set_axis(cells.index + 1)
