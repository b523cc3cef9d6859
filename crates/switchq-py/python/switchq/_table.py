"""The results of a scenario."""

import json
from collections.abc import Iterable, Iterator
from html import escape
from typing import TYPE_CHECKING, Any, SupportsIndex, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from . import _matplotlib, _native
from ._errors import Doubt, InputError, as_warnings, refusal
from ._picture import Picture, drawn
from ._values import AnyPath
from ._words import in_python

if TYPE_CHECKING:
    import pandas

# The rows that a notebook shows, as many as pandas would.
SHOWN = 60

Axes = TypeVar("Axes")


class Table:
    """One row for each point and method. `table["loss"]` is a column, and `table[0]` a row.

    Attributes:
        rows: A dict for each, as the command's `--format json`. A simulated `x` has the 95% bounds
            `x_low` and `x_high`. A distribution is a NumPy array whose entry k is the probability
            of k, and one per port is a list of them.
        columns: Every key of the rows, in order. A row lacks what its method does not give.
        warnings: What the command would warn of, a line each.
    """

    def __init__(self, table: _native.Table, doubts: Iterable[Doubt | None]) -> None:
        self._table = table
        columns = table.columns()
        self.columns: list[str] = [name for name, _ in columns]
        self.rows: list[dict[str, Any]] = json.loads(table.to_json())
        self.warnings: list[str] = [str(warning) for warning in as_warnings(doubts)]
        laws = {name for name, is_law in columns if is_law}
        for row in self.rows:
            row.update({name: _as_arrays(row[name]) for name in laws if name in row})
            if "note" in row:
                row["note"] = in_python(row["note"])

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

    @overload
    def plot(
        self,
        path: AnyPath | None = None,
        *,
        ax: None = None,
        x: str | None = None,
        y: str | Iterable[str] | None = None,
    ) -> Picture: ...

    @overload
    def plot(
        self, *, ax: Axes, x: str | None = None, y: str | Iterable[str] | None = None, **style: Any
    ) -> Axes: ...

    def plot(
        self,
        path: AnyPath | None = None,
        *,
        ax: Any = None,
        x: str | None = None,
        y: str | Iterable[str] | None = None,
        **style: Any,
    ) -> Any:
        """Draws the results: analyses as lines, and simulations as points with their intervals.

        Args:
            path: An .svg, .png or .pdf file to write. A notebook shows the returned picture.
            ax: The axes of matplotlib to draw into instead, which are returned. Their coordinates
                are the table's own numbers. One axes takes the first panel of the plot, and a list
                takes a panel each.
            x: The swept key on the x axis; by default that of the scenario's `plot`.
            y: The column or columns on the y axis, likewise.
            **style: With `ax`, properties of the lines, such as `color`. A `label` goes in front
                of those in the legend.
        """
        names = [y] if isinstance(y, str) else [str(name) for name in (() if y is None else y)]
        for name in names:
            # A metric with an entry for each port is one column, of which `port_loss.0` is a part.
            if not {name, name.split(".")[0]} & {*self.columns}:
                raise refusal("y", name, f"one of {', '.join(self.columns)}")
        across = None if x is None else str(x)
        if ax is None:
            for key in style:
                raise InputError(f"`{key}` is for matplotlib, so it needs `ax`", key=key)
            return drawn(self._table.to_svg(across, names), path)
        if path is not None:
            raise InputError("give either `path` or `ax`, whose figure has `savefig`", key="path")
        _matplotlib.draw(json.loads(self._table.to_chart(across, names)), ax, bool(names), style)
        return ax

    @overload
    def __getitem__(self, key: str) -> NDArray[Any]: ...
    @overload
    def __getitem__(self, key: SupportsIndex) -> dict[str, Any]: ...
    @overload
    def __getitem__(self, key: slice) -> list[dict[str, Any]]: ...

    def __getitem__(self, key: Any) -> Any:
        """A column as an array, in which a missing number is NaN and anything else None; or rows."""
        if not isinstance(key, str):
            return self.rows[key]
        if key not in self.columns:
            raise KeyError(f"{key!r} is none of the columns {', '.join(self.columns)}")
        values = [row.get(key) for row in self.rows]
        if all(value is None or type(value) in (int, float) for value in values):
            return np.array(values, dtype=np.float64 if None in values else None)
        return np.fromiter(values, dtype=object, count=len(values))

    def __contains__(self, item: object) -> bool:
        return item in (self.columns if isinstance(item, str) else self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return iter(self.rows)

    def __repr__(self) -> str:
        lines = [in_python(line) for line in self._table.to_text().splitlines()]
        more = [f"... ({len(self)} rows in all)"] if len(self) > SHOWN else []
        return "\n".join(lines[: SHOWN + 1] + more if more else lines)

    def _repr_html_(self) -> str:
        def line(tag: str, cells: tuple[str, ...]) -> str:
            texts = (escape(in_python(cell)) for cell in cells)
            return "<tr>" + "".join(f"<{tag}>{text}</{tag}>" for text in texts) + "</tr>"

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
