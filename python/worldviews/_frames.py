"""Data frames and arrays, without a dependency on their libraries.

A cell of a frame is a gap, an integer, or the text that the frame's own library writes for it in a CSV file.
"""

import math
import sys
from collections.abc import Callable, Iterable
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, NamedTuple

from .errors import InputError

# An object of a library that may not be installed.
Foreign = Any
# A number that is no integer comes as the bytes of its text, so that its point is known to be a decimal one.
Cell = int | str | bytes | None

_INTEGERS = range(-(2**31), 2**31)


class Columns(NamedTuple):
    """The names of a frame's columns, and a function from the position of one to its cells."""

    header: list[str]
    cells: Callable[[int], list[Cell]]


def rows_of(rows: Foreign) -> Iterable[Any]:
    """Return the rows of a collection. Iterating a data frame gives its columns, or their names."""
    if hasattr(rows, "itertuples"):
        rows = rows.itertuples(index=False, name=None)
    elif hasattr(rows, "iter_rows"):
        rows = rows.iter_rows()
    elif _is_a(rows, "pyarrow", "Table", "RecordBatch"):
        rows = zip(*(column.to_pylist() for column in rows.columns), strict=True)
    elif hasattr(rows, "tolist"):
        rows = rows.tolist()
    each: Iterable[Any] = rows
    return each


def columns_of(frame: Foreign) -> Columns:
    """Return the columns of a data frame. The named levels of an index are columns too."""
    if _is_a(frame, "pyarrow", "Table", "RecordBatch"):
        return Columns(frame.schema.names, lambda at: _from_arrow(frame.column(at), frame.schema.names[at]))
    if _is_a(frame, "polars", "LazyFrame"):
        raise TypeError("a LazyFrame has no rows yet; `collect` it")
    if not hasattr(frame, "columns"):
        raise TypeError(f"a table is a path or a data frame, and not a {type(frame).__name__}")
    levels = getattr(getattr(frame, "index", None), "names", [])
    named = [name for name in levels if name is not None and name not in frame.columns]
    if named:
        frame = frame.reset_index(named)
    header = ["" if name is None else str(name) for name in frame.columns]
    if _is_a(frame, "pandas", "DataFrame"):
        return Columns(header, lambda at: _from_pandas(frame.iloc[:, at]))
    if _is_a(frame, "polars", "DataFrame"):
        return Columns(header, lambda at: _from_polars(frame.to_series(at)))
    return _from_rows(frame, header)


def _is_a(value: object, library: str, *classes: str) -> bool:
    module = sys.modules.get(library)
    return module is not None and isinstance(value, tuple(getattr(module, name) for name in classes))


def _from_pandas(column: Foreign) -> list[Cell]:
    # Only the whole column tells whether times are all midnight, or how many digits a float has.
    texts = column.astype(str).tolist() if column.dtype.kind in "fmM" else None
    if column.dtype.name == "category" and column.cat.categories.dtype.kind in "mM":
        texts = column.astype(column.cat.categories.dtype).astype(str).tolist()
    return _cells(column.tolist(), texts)


def _from_polars(column: Foreign) -> list[Cell]:
    polars, kind = sys.modules["polars"], column.dtype
    if kind == polars.Datetime:
        digits = {"ms": 3, "us": 6, "ns": 9}[kind.time_unit]
        return _cells(column.dt.to_string(f"%FT%T%.{digits}f{'%z' if kind.time_zone else ''}").to_list())
    if kind == polars.Time:
        return _cells(column.dt.to_string("%T%.9f").to_list())
    if kind in (polars.Boolean, polars.Date):
        return _cells(column.cast(str).to_list())
    has_fractions = kind.is_numeric() and not kind.is_integer()
    return _cells(column.to_list(), column.cast(str).to_list() if has_fractions else None)


def _from_arrow(column: Foreign, name: str) -> list[Cell]:
    arrow = sys.modules["pyarrow"]
    if arrow.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if arrow.types.is_integer(column.type):
        return _cells(column.to_pylist())
    try:
        texts = column.cast(arrow.large_string()).to_pylist()
    except arrow.ArrowException:
        message = f"the column `{name}` holds {column.type}, which is no number and no text"
        raise InputError(message, "convert it, or leave it out of the templates") from None
    has_fractions = arrow.types.is_floating(column.type) or arrow.types.is_decimal(column.type)
    return _cells(column.to_pylist(), texts) if has_fractions else _cells(texts)


def _from_rows(frame: Foreign, header: list[str]) -> Columns:
    """Read any other frame, which has names as its `columns`, and gives its rows."""
    refusal = TypeError(f"a {type(frame).__name__} does not give its rows; convert it to pandas, polars or pyarrow")
    if any(isinstance(name, Iterable) and not isinstance(name, str | tuple) for name in frame.columns):
        raise refusal
    rows = []
    for row in rows_of(frame):
        if isinstance(row, str | dict) or len(cells := tuple(row)) != len(header):
            raise refusal
        rows.append(cells)
    return Columns(header, lambda at: _cells([row[at] for row in rows]))


def _cells(values: list[Any], texts: list[str] | None = None) -> list[Cell]:
    """Return the cells of some values, which have these texts, or else their own."""
    return [_cell(value, text) for value, text in zip(values, values if texts is None else texts, strict=True)]


def _cell(value: Any, text: object) -> Cell:  # noqa: ANN401
    if value is None or isinstance(value, str):
        return value
    if type(value) is int or (isinstance(value, Integral) and _is_number(value)):
        return _integer(int(value))
    if isinstance(value, float | Decimal) or (isinstance(value, Real) and _is_number(value)):
        if math.isnan(value):
            return None
        # A column of integers with a gap is one of floats.
        whole: Any = math.floor(value) if math.isfinite(value) else None
        return _integer(whole) if value == whole else str(text).encode()
    may_be_nan = isinstance(value, complex) or _is_numpy_time(value)
    is_gap = type(value).__name__ in ("NAType", "NaTType") or (may_be_nan and value != value)
    return None if is_gap else str(text)


def _is_numpy_time(value: object) -> bool:
    return _is_a(value, "numpy", "datetime64", "timedelta64")


def _is_number(value: object) -> bool:
    """Tell a number from what only passes for one."""
    return not isinstance(value, bool) and not _is_numpy_time(value)


def _integer(number: int) -> Cell:
    return number if number in _INTEGERS else str(number)
