"""What the rows of data in a table are usually like.

Titles, headers, units, comments and footnotes are all found by comparing a line with these rows. If most
of the rows have some feature, such as a year in one column, then that feature does not make a line unusual.
"""

from dataclasses import dataclass
from statistics import multimode
from typing import Any, Self

import numpy as np

from ..data.arguments import Array
from .cells import BLANK, DAY, NUMBER, TEXT
from .table import Table

SAMPLE = 1000  # lines, enough to show what a row of data is like
_FILLED = np.array([DAY, NUMBER, TEXT])  # the first wins a tie


@dataclass(frozen=True, eq=False)
class Usual:
    """The usual row among some lines, and how each of the lines compares with it."""

    width: int
    kinds: Array  # the usual kind of each column
    extents: Array  # for each line, the number of cells up to the last filled one
    alike: Array  # for each cell within the width, whether it is a number or a date as its column usually is

    @property
    def fits(self) -> Array:
        """Which lines have a number or a date where the data have one."""
        return np.asarray(self.alike.any(axis=1))

    @classmethod
    def among(cls, table: Table) -> Self:
        kinds = table.kinds.to_numpy()
        positions = np.arange(1, table.width + 1)
        extents = (positions * (kinds != BLANK)).max(axis=1)
        data = kinds.max(axis=1) >= min(NUMBER, kinds.max())  # or else, the lines with words
        width = max(multimode(extents[data]))

        votes = (kinds[data, :, None] == _FILLED).sum(axis=0)
        usual = np.where(votes.any(axis=1), _FILLED[votes.argmax(axis=1)], BLANK)
        alike = (kinds == usual) & (kinds >= NUMBER)
        return cls(width, usual, extents, alike[:, :width])


def mostly(sign: Any, rows: Any) -> Any:
    """Whether more than half of the `rows` have a sign. A grid of signs has an answer for each column."""
    return np.asarray(sign)[rows].sum(axis=0) > rows.sum() / 2
