"""The forms in which people, R and pandas write a series, all turned into named columns."""

import unicodedata
from typing import Any, TypeVar, cast

from ..core.messages import Message
from ..core.series import MEASURES
from ..errors import quoted
from .base import invalid

NameT = TypeVar("NameT")
WITHHELD = {"withheld_new_cases": "new_cases", "withheld_active": "active"}
_FACTS_OF_A_PLACE = ("group", "label", "population", "capacity", "is_total")
_MOST_COLUMNS = 21  # More cannot all be fields, and each one costs a pass over the rows.
_MOST_SIGNALS = 20


def tidy_name(name: NameT) -> NameT:
    """Return a name without the differences that nobody sees, in spaces or in coded accents."""
    if not isinstance(name, str):
        return name
    return cast(NameT, " ".join(unicodedata.normalize("NFC", name).split()))


def as_columns(data: Any) -> Any:
    """Anything that is no form of a series is returned as it is, for the schema to refuse."""
    if isinstance(data, dict) and isinstance(reports := data.get("reports"), dict):
        made_from_reports = ("reports", "start", "signals", *MEASURES, *WITHHELD)
        data = {k: v for k, v in data.items() if k not in made_from_reports} | reports
    if isinstance(data, list):
        data = _columns_of_rows(data)
    elif isinstance(data, dict) and "data" in data:
        data = _columns_of_rows(_rows_of_frame(data))
    return _with_single_facts(data) if isinstance(data, dict) else data


def _with_single_facts(data: dict[str, Any]) -> dict[str, Any]:
    columns = _aligned({name: value for name, value in data.items() if name != "signals"})
    if (signals := data.get("signals")) is not None:
        columns["signals"] = _signal_columns(signals)
    if "date" in columns and "dates" not in columns:
        columns["dates"] = columns.pop("date")
    if isinstance(names := columns.get("location"), list) and len(names) > 1:
        if any(name != names[0] and tidy_name(name) != tidy_name(names[0]) for name in names):
            advice = "Give one, or use `/v1/batch`."
            raise invalid(Message("The rows name several locations.", advice))
        columns["location"] = tidy_name(names[0])
    for name in _FACTS_OF_A_PLACE:
        if isinstance(values := columns.get(name), list):
            columns[name] = _repeated(name, values)
    return columns


def _columns_of_rows(rows: list[Any]) -> dict[str, list[Any]]:
    names: dict[str, None] = {}
    for index, row in enumerate(rows):
        if not isinstance(row, dict):
            raise invalid(f"The row at index {index} is not an object with a date and a value.")
        names.update(dict.fromkeys(row))
        if len(names) > _MOST_COLUMNS:
            raise invalid(
                f"The rows have too many fields. Keep date, location and {', '.join(MEASURES)}."
            )
    if "date" not in names and "dates" not in names:
        raise invalid("The rows need a field called date.")
    return {name: [_scalar(row.get(name)) for row in rows] for name in names}


def _signal_columns(signals: Any) -> dict[Any, Any]:
    """Return a list for each name. Rows, and R's data frames, have an object for each date."""
    is_rows = isinstance(signals, list) and all(isinstance(row, dict | None) for row in signals)
    if not (is_rows or isinstance(signals, dict)):
        raise invalid('signals needs a list for each name, as in {"cases": [12, 19, null]}.')
    names = dict.fromkeys(name for row in signals for name in row or ()) if is_rows else signals
    if len(names) > _MOST_SIGNALS:
        raise invalid(f"Found {len(names):,} signals; the limit is {_MOST_SIGNALS}. Give fewer.")
    if is_rows:
        signals = {name: [_scalar((row or {}).get(name)) for row in signals] for name in names}
    for name, values in signals.items():
        if not str(name).strip():
            raise invalid("One of the signals has no name. Give it one, such as cases.")
        if not isinstance(values, list | tuple | None):
            raise invalid(f"The signal {quoted(name)} is not a list. Give a value for each date.")
    return {name: values for name, values in signals.items() if values is not None}


def _repeated(name: str, values: list[Any]) -> Any:
    """Return a fact about the place, which rows repeat or leave empty."""
    given = [tidy_name(value) for value in values if value not in (None, "NA", {})]
    if any(value != given[0] for value in given):
        raise invalid(f"The rows differ in {name}. Give one value for the place.")
    return given[0] if given else None


def _scalar(value: Any) -> Any:
    return value[0] if isinstance(value, list) and len(value) == 1 else value


def _rows_of_frame(frame: dict[str, Any]) -> list[Any]:
    """Read the `split` and `table` forms that pandas writes."""
    rows, names = frame["data"], frame.get("columns")
    if not isinstance(rows, list) or not ("schema" in frame or isinstance(names, list)):
        raise invalid(f"There is no field data. Name the values as one of {', '.join(MEASURES)}.")
    if not isinstance(names, list):
        return [_without_index(row) for row in rows]
    if any(not isinstance(row, list) or len(row) != len(names) for row in rows):
        raise invalid("Each row of data needs one value for each of the columns.")
    return [dict(zip(map(str, names), row, strict=True)) for row in rows]


def _without_index(row: Any) -> Any:
    return {k: v for k, v in row.items() if k != "index"} if isinstance(row, dict) else row


def _aligned(data: dict[str, Any]) -> dict[str, Any]:
    """Read the default form of pandas, in which a column maps row labels to values."""
    labelled = {name: value for name, value in data.items() if isinstance(value, dict) and value}
    if not labelled or len(data) > _MOST_COLUMNS:
        return dict(data)
    labels = list(dict.fromkeys(label for column in labelled.values() for label in column))
    columns = data | {name: [column.get(k) for k in labels] for name, column in labelled.items()}
    if not {"date", "dates", "start"} & data.keys():
        columns["dates"] = labels
    return columns
