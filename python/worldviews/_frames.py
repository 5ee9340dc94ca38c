"""Data frames and arrays, without a dependency on their libraries."""

import csv
import io
from collections.abc import Iterable
from decimal import Decimal
from numbers import Integral, Real
from typing import Any


def rows_of(rows: Any) -> Iterable[Any]:  # noqa: ANN401
    """Return the rows of a collection. Iterating a data frame gives its columns, or their names."""
    if hasattr(rows, "itertuples"):
        rows = rows.itertuples(index=False, name=None)
    elif hasattr(rows, "iter_rows"):
        rows = rows.iter_rows()
    elif hasattr(rows, "tolist"):
        rows = rows.tolist()
    each: Iterable[Any] = rows
    return each


def to_csv(frame: Any) -> str:  # noqa: ANN401
    """Return a data frame as the text of a table. The named levels of an index are columns too."""
    if not hasattr(frame, "columns"):
        raise TypeError(f"a table is a path or a data frame, and not a {type(frame).__name__}")
    levels = getattr(getattr(frame, "index", None), "names", [])
    named = [name for name in levels if name is not None and name not in frame.columns]
    if named:
        frame = frame.reset_index(named)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_ALL)
    writer.writerow(frame.columns)
    writer.writerows([_cell(value) for value in row] for row in rows_of(frame))
    return text.getvalue()


def _cell(value: object) -> str:
    if isinstance(value, str | bool):
        return str(value)
    if value is None or type(value).__name__ in ("NAType", "NaTType") or value != value:
        return ""
    if isinstance(value, Integral) or (isinstance(value, Real | Decimal) and float(value).is_integer()):
        return f"{value:.0f}" if not isinstance(value, Integral) else str(value)
    return str(value)
