"""From a path or an open file to its text, or to a grid if it is a workbook."""

import bz2
import gzip
import io
import lzma
import os
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Any, TypeAlias

import pandas as pd

from .limits import MAX_BYTES, require_size
from .options import Options
from .workbook import only_part, read_workbook, undamaged

Source: TypeAlias = str | os.PathLike[str] | IO[str] | IO[bytes]

# How each kind of file begins.
_PACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}
_ZIP = b"PK\x03\x04"  # a workbook is a zip too
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
# Digits are the same in every code page, so a wrong guess among those can garble only names.
_ENCODINGS = ["utf-8", "cp1252", "latin-1", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]
_CONTROL = re.compile(r"[\x00-\x08]")
_OPENING = 10_000  # characters, enough to show whether a text makes sense


def load(source: Any, options: Options) -> str | pd.DataFrame:
    """The text of a file, or the cells of a workbook."""
    if isinstance(source, str | os.PathLike):
        with open(os.path.expanduser(source), "rb") as file:
            return load(file, options)
    if not hasattr(source, "read"):
        raise ValueError("the first argument must be the path of a file, or an open file.")
    raw, sheet = source.read(MAX_BYTES + 1), options.sheet
    require_size(len(raw), MAX_BYTES, "is larger than")
    if isinstance(raw, bytes):
        raw, sheet = _unpack(raw, sheet)
        require_size(len(raw), MAX_BYTES, "unpacks to more than")
        if raw.startswith(_ZIP):
            return read_workbook(raw, sheet, options)
    if sheet is not None:
        raise ValueError("the file is not an .xlsx workbook, so it has no sheets. Leave out sheet=.")
    return raw if isinstance(raw, str) else _decode(raw, options.encoding)


def _unpack(raw: bytes, sheet: str | None) -> tuple[bytes, str | None]:
    """Unpack no more than one byte past the limit. `sheet` is used up if it names a file in a zip."""
    for magic, packer in _PACKERS.items():
        if raw.startswith(magic):
            with undamaged():
                return packer.open(io.BytesIO(raw)).read(MAX_BYTES + 1), sheet
    if not raw.startswith(_ZIP):
        return raw, sheet
    with undamaged():
        archive = zipfile.ZipFile(io.BytesIO(raw))
    names = [name for name in archive.namelist() if not re.search(r"^__MACOSX|/$", name)]
    if {"[Content_Types].xml", "mimetype"} & set(names):
        return raw, sheet
    name = only_part(names, sheet if len(names) > 1 else None, "files in the archive")
    with undamaged():
        return archive.open(name).read(MAX_BYTES + 1), None if sheet == name else sheet


def _decode(raw: bytes, encoding: str | None) -> str:
    if raw.startswith(_OLD_EXCEL):
        raise ValueError("this is an old or password-protected Excel file. Save the file as .xlsx or CSV.")
    text = max(_decodings(raw, [encoding] if encoding else _ENCODINGS), key=_sense, default=None)
    if text is None or _CONTROL.search(text):
        raise ValueError(
            f"the file is not text in the encoding {encoding or 'UTF-8'}. Save the file as CSV in UTF-8, or "
            "name its encoding with encoding=."
        )
    return text


def _decodings(raw: bytes, encodings: list[str]) -> Iterator[str]:
    for encoding in encodings:
        with suppress(UnicodeDecodeError, LookupError):
            yield raw.decode(encoding)


def _sense(text: str) -> tuple[int, int]:
    """In a wrong encoding, a text gains control characters, or loses its line ends and its digits."""
    opening = text[:_OPENING]
    n_line_ends, n_digits = sum(map(opening.count, "\r\n")), sum(map(opening.count, "0123456789"))
    if _CONTROL.search(opening) or not n_digits:
        return 0, 0
    return n_line_ends, n_digits
