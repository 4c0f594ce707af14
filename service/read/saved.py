"""A reading that was saved as a small JSON file of options, to be used again."""

from ..core.limits import Limits
from ..errors import refusal
from ..schemas.base import unknown_names, validated
from .json_body import decode_json
from .options import FileOptions


def saved_options(content: bytes) -> list[tuple[str, str]]:
    """Check a saved reading, and return its options as a query string would give them."""
    document = decode_json(content, Limits())
    if not isinstance(document, dict):
        message = 'A saved reading is one JSON object of file options, such as {"date": "Week"}.'
        raise refusal("invalid_request", "", message)
    known = list(FileOptions.model_fields)
    for name, message in unknown_names([n for n in document if n not in known], known).items():
        raise refusal("unknown_field", name, message)
    pairs = [
        (name, str(each).lower() if isinstance(each, bool) else str(each))
        for name, value in document.items()
        for each in (value if isinstance(value, list) else [value])
        if each is not None
    ]
    for name, text in pairs:
        is_list = isinstance(FileOptions.model_fields[name].default, list)
        validated(FileOptions, {name: [text] if is_list else text})
    return pairs
