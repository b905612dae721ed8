"""Read counts from files, as they are published.

Start at `counts` or `series`, which put these steps together:

1. From bytes to a grid of text: `source`, `workbook`, `limits`, `separator` and `grid`.
2. From the grid to a `table`: `layout`, `remarks`, `header` and `totals`.
3. From cells to counts: `cells` and `count_cells`.
4. From cells to dates: `date_names`, `date_columns`, `date_rows`, `dates`, `days` and `weeks`.
5. From dated rows to totals: `by_period`.
6. What the user must know: `unused` accounts for the columns and rows that the guesses left out, and
   `date_notes` passes on what the calendar doubts.

May import from `data` and `series`. Nothing imports it.
"""

from .counts import read_counts
from .series import read_series

__all__ = ["read_counts", "read_series"]
