"""Recognise JSON by its content, and decode it within the limits."""

import json
import re

import numpy as np
import orjson

from ..core.limits import Limits
from ..errors import refusal

_OPENS_JSON = re.compile(r'\s*(?:\{|\[\s*(?:[\[{"\]\d]|$)|(?:null|true|false|"[^"]*"|[\d.]+)\s*$)')
_SURROGATE = re.compile(rb"\\u[dD]")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
_BRACES_AS_BRACKETS = bytes.maketrans(b"{}", b"[]")
_CONTAINER_COST = 4  # a list or an object takes about the memory of four numbers


def looks_like_json(content: bytes) -> bool:
    opening = content[:4096].decode(json.detect_encoding(content), errors="ignore")
    return _OPENS_JSON.match(opening) is not None


def decode_json(content: bytes, limits: Limits) -> object:
    """Accept a byte-order mark, UTF-16 as PowerShell writes it, and NaN as Python writes it."""
    encoding = json.detect_encoding(content)
    try:
        if encoding != "utf-8":
            content = content.decode(encoding).encode()
        _check_size(content, limits)
        try:
            return orjson.loads(content)
        except orjson.JSONDecodeError:
            document = json.loads(content.decode())
            if _SURROGATE.search(content):
                json.dumps(document, ensure_ascii=False).encode()  # refuses half of a pair
            return document
    except UnicodeError:
        message = "The JSON is not valid Unicode. Save it as UTF-8."
    except json.JSONDecodeError as error:
        message = f"The JSON is broken at line {error.lineno}, column {error.colno}: {error.msg}."
    except ValueError:
        message = "The JSON holds a number with thousands of digits."
    raise refusal("invalid_json", "", message)


def _check_size(content: bytes, limits: Limits) -> None:
    """Decoding takes many times the text's memory, so these are counted first."""
    unescaped = content.replace(b"\\\\", b"").replace(b'\\"', b"")
    structure = unescaped.translate(_BRACES_AS_BRACKETS, _NOT_STRUCTURE)
    containers = max(structure.count(b"["), structure.count(b"]"))
    values = content.count(b",") + structure.count(b'"') // 2 + _CONTAINER_COST * containers
    if values > limits.max_json_values:
        message = f"The JSON holds over {limits.max_json_values:,} values. Split the request."
        raise refusal("too_large", "", message, status=413)
    if containers > limits.max_json_depth and _depth(structure) > limits.max_json_depth:
        message = (
            f"The JSON is nested over {limits.max_json_depth} levels deep. No request needs that."
        )
        raise refusal("too_deep", "", message)


def _depth(structure: bytes) -> int:
    """Return the depth of a text that has nothing but square brackets and quotation marks."""
    marks = np.frombuffer(structure, np.uint8)
    is_quote = marks == ord('"')
    brackets = marks[~(is_quote | np.logical_xor.accumulate(is_quote))]
    return int(np.where(brackets == ord("["), 1, -1).cumsum().max(initial=0))
