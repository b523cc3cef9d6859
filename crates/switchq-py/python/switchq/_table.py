"""The results of a scenario."""

import json
from collections.abc import Iterator
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native
from ._picture import Picture, drawn
from ._values import AnyPath

if TYPE_CHECKING:
    import pandas

# The rows that a notebook shows, as many as pandas would.
SHOWN = 60


class Table:
    """One row for each point and method.

    Attributes:
        rows: A dict for each, as the command's `--format json`. A simulated `x` has the 95% bounds
            `x_low` and `x_high`. A law is a NumPy array whose entry k is the probability of k, and
            a law per port is a list of them.
        columns: Every key of the rows, in order. A row lacks what its method does not give.
        warnings: What the command would warn of, a line each.
    """

    def __init__(self, table: _native.Table) -> None:
        self._table = table
        columns = table.columns()
        self.columns: list[str] = [name for name, _ in columns]
        self.rows: list[dict[str, Any]] = json.loads(table.to_json())
        self.warnings: list[str] = table.warnings()
        laws = {name for name, is_law in columns if is_law}
        for row in self.rows:
            row.update({name: _as_arrays(row[name]) for name in laws if name in row})

    def to_pandas(self) -> "pandas.DataFrame":
        """The rows as a data frame, with NaN where a row has no value. It needs pandas."""
        try:
            import pandas
        except ImportError as error:
            raise ImportError("to_pandas() needs pandas: pip install pandas") from error
        return pandas.DataFrame(self.rows, columns=self.columns)

    def to_csv(self) -> str:
        """The text of the command's `--format csv`."""
        return self._table.to_csv()

    def plot(self, path: AnyPath | None = None) -> Picture:
        """Draws the scenario's plot, and writes it if `path` names an .svg, .png or .pdf file.

        The keyword `plot` of `run` chooses the axes.
        """
        return drawn(self._table, path)

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return iter(self.rows)

    def __repr__(self) -> str:
        lines = self._table.to_text().splitlines()
        more = [f"... ({len(self)} rows in all)"] if len(self) > SHOWN else []
        return "\n".join(lines[: SHOWN + 1] + more if more else lines)

    def _repr_html_(self) -> str:
        def line(tag: str, cells: tuple[str, ...]) -> str:
            return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        head, *rows = zip(*self._table.to_text_columns(), strict=True)
        body = "".join(line("td", row) for row in rows[:SHOWN])
        more = f"<p>{SHOWN} of {len(rows)} rows</p>" if len(rows) > SHOWN else ""
        return f"<table><thead>{line('th', head)}</thead><tbody>{body}</tbody></table>{more}"


def _as_arrays(law: Any) -> Any:
    if not isinstance(law, list):
        return law
    if law and isinstance(law[0], list):
        return [_as_arrays(each) for each in law]
    return np.array(law, dtype=np.float64)
