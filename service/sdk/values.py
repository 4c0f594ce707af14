"""The values and frames of numpy, pandas and polars as plain data, without importing them."""

import math
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

_FRAMES = {
    ("pandas", "DataFrame"),
    ("pandas", "Series"),
    ("polars", "DataFrame"),
    ("polars", "LazyFrame"),
}


def plain(value: Any) -> Any:
    """Return the value in JSON's types: dates as ISO text, and every missing value as None."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float | Decimal):
        return None if math.isnan(value) else float(value)
    if type(value).__name__ in ("NAType", "NaTType"):
        return None
    if isinstance(value, date):
        return value.isoformat()[:10]  # A timestamp keeps its day as written, whatever its zone.
    if isinstance(value, Mapping):
        return {str(plain(key)): plain(item) for key, item in value.items()}
    return _plain_foreign(value)


def _plain_foreign(value: Any) -> Any:
    package, kind = _package_of(type(value)), type(value).__name__
    if package == "numpy":
        # Left as they are, numpy's nanosecond dates would come out as integers.
        return plain((value.astype("M8[D]") if value.dtype.kind == "M" else value).tolist())
    if package == "pandas" and kind == "Period":
        # As their labels are, a month is dated by its first day and a week by its last.
        return plain(value.start_time if value.freqstr == "M" else value.end_time)
    if is_frame(value) and kind != "Series":
        return {name: values for name, *values in columns_of(value)}
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return [plain(item) for item in value]
    # This is harmless in a column that is not read, and is refused by name in one that is.
    return str(value)


def is_frame(value: object) -> bool:
    """A subclass such as a GeoDataFrame counts, and so does a pandas Series with its index."""
    return any((_package_of(kind), kind.__name__) in _FRAMES for kind in type(value).__mro__)


def columns_of(frame: Any) -> list[list[Any]]:
    """Return each column as its name and then its values."""
    if hasattr(type(frame), "lazy"):  # Only polars has this.
        return [[one.name, *plain(one.to_list())] for one in frame.lazy().collect().get_columns()]
    if frame.ndim == 1:
        frame = frame.to_frame("value" if frame.name is None else frame.name)
    columns = [[_heading(name), *_values_of(column)] for name, column in frame.items()]
    names = [name for name, *_ in columns]
    levels = map(frame.index.get_level_values, range(frame.index.nlevels))
    return [
        [_heading(level.name or "date"), *_values_of(level)]
        for level in levels
        # Unnamed integers are only the numbers of the rows.
        if (level.name or level.dtype.kind not in "iu") and (level.name or "date") not in names
    ] + columns


def _values_of(column: Any) -> list[Any]:
    """Convert a pandas column. Dates and names repeat, so each is converted only once."""
    try:
        codes, distinct = column.factorize()
    except TypeError:  # Cells such as lists cannot be compared.
        return list(plain(column))
    converted = [*plain(distinct), None]  # A missing value has the code -1.
    return [converted[code] for code in codes.tolist()]


def _heading(label: Any) -> str:
    parts = label if isinstance(label, tuple) else (label,)
    return " ".join(str(plain(part)) for part in parts).strip()


def _package_of(kind: type) -> str:
    return kind.__module__.partition(".")[0]
