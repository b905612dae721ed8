"""From an .xlsx workbook to a grid of text cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from typing import Any

import pandas as pd

from .limits import MAX_BYTES, MAX_MARKUP, MAX_ROWS, require_shape, require_size
from .options import Options

# Digits that a workbook raises or lowers by their font: the markup before them, and the digits.
_RAISED = re.compile(rb'(<vertAlign val="su\w+" ?/>(?:\s*<\w[^<>]*/>)*\s*</rPr>\s*<t[^<>]*>)([\d,() ]+)')
_SUPERSCRIPTS = str.maketrans("0123456789()", "⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾")
_DAY_ONE = (datetime(1900, 1, 1), datetime(1904, 1, 2))  # how openpyxl gives 24:00, by either epoch


def read_workbook(raw: bytes, sheet: str | None, options: Options) -> pd.DataFrame:
    """The cells of one sheet, indexed by line number."""
    from openpyxl import load_workbook  # type: ignore[import-untyped]  # here, because it is slow to import

    with undamaged():
        markup = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(raw)).infolist())
    require_size(markup, MAX_MARKUP, "unpacks to more than")
    with undamaged():
        raw = _with_footnote_marks(raw)
        values = load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
        formulas = load_workbook(io.BytesIO(raw), read_only=True, data_only=False)
    options.is_workbook, options.day_zero = True, values.epoch
    name = _choose_sheet(values, formulas, sheet, options)
    with undamaged():
        cells = list(_cells(values[name], formulas[name]))
    size = sum(len(text) for _, _, text in cells)  # a workbook stores a repeated text only once
    require_size(size, MAX_BYTES, "unpacks to more than")
    table = pd.DataFrame(cells, columns=["line", "column", "text"])
    lines = range(1, table["line"].max() + 1)
    require_shape(len(lines), table["column"].nunique(), size)
    return table.pivot(index="line", columns="column", values="text").reindex(lines).fillna("")


@contextmanager
def undamaged() -> Iterator[None]:
    """Turn any failure to unpack an archive or a workbook into one plain error."""
    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl remarks on styles
            yield
    except Exception as error:  # a damaged archive fails in many ways, all with one remedy
        raise ValueError(
            "the file is not a readable archive or .xlsx workbook, and may be damaged. Save the data again "
            "as CSV."
        ) from error


def only_part(names: list[str], sheet: str | None, what: str) -> str:
    """The sheet of a workbook, or the file of an archive, that the user named or that is the only one."""
    if sheet in names:
        return sheet
    if sheet is None and len(names) == 1:
        return names[0]
    if not names:
        raise ValueError("the file is empty.")
    raise ValueError(f"the {what} are {names}; choose one with sheet=.")


def _choose_sheet(values: Any, formulas: Any, sheet: str | None, options: Options) -> str:
    with undamaged():
        filled = [page.title for page in values.worksheets if any(_cells(page, formulas[page.title]))]
        visible = [name for name in filled if values[name].sheet_state == "visible"]
        numeric = [name for name in visible if _has_digits(_cells(values[name], formulas[name]))]
    candidates = filled if sheet else (numeric or visible or filled)
    name = only_part(candidates, sheet, "sheets with data")
    if sheet is None and len(visible) > 1:
        options.notes.append(
            f"The reader took the sheet {name!r}, because no other sheet has numbers. To read another sheet, "
            "name it with sheet=."
        )
    return name


def _with_footnote_marks(raw: bytes) -> bytes:
    """The workbook with its raised digits as superscripts, since openpyxl would join them to a number."""

    def raised(run: re.Match[bytes]) -> bytes:
        return run[1] + run[2].decode().translate(_SUPERSCRIPTS).encode()

    archive, copy = zipfile.ZipFile(io.BytesIO(raw)), io.BytesIO()
    if not any(_RAISED.search(archive.read(name)) for name in archive.namelist()):
        return raw
    with zipfile.ZipFile(copy, "w") as target:
        for name in archive.namelist():
            target.writestr(name, _RAISED.sub(raised, archive.read(name)))
    return copy.getvalue()


def _text(cell: Any) -> str:
    """A cell's value, with the time at the end of a day as the sheet shows it."""
    shown_as_time = cell.value in _DAY_ONE and not re.search("[dy]", cell.number_format.lower())
    return "24:00:00" if shown_as_time or cell.value == timedelta(days=1) else str(cell.value)


def _has_digits(cells: Iterator[tuple[int, int, str]]) -> bool:
    return any(text[:1].isdigit() for _, _, text in cells)


def _cells(values: Any, formulas: Any) -> Iterator[tuple[int, int, str]]:
    """The line, column and text of each filled cell. A formula with no stored value is its own text."""
    values.reset_dimensions()  # the size that a sheet declares is often wrong
    formulas.reset_dimensions()
    seen = 0
    for line, (row, sources) in enumerate(zip(values.rows, formulas.rows), 1):
        seen += len(row)
        if line > MAX_ROWS or seen > MAX_BYTES:
            raise ValueError("the sheet is too large.")
        for cell, source in zip(row, sources):
            if cell.value is not None:
                yield line, cell.column, _text(cell)
            elif source.data_type == "f" and cell.data_type != "str":
                yield line, cell.column, str(getattr(source.value, "text", source.value))
