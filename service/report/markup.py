"""SVG elements as strings, with every piece of text escaped."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from html import escape
from itertools import chain

Point = tuple[float, float]

# XML cannot hold the first of these even when escaped, and the others would reverse our own words.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def element(name: str, /, *children: str, **attributes: str | float) -> str:
    """Return an element whose `children` are markup. In an attribute's name, "_" stands for "-"."""
    written = _attributes(attributes)
    return f"<{name}{written}>{''.join(children)}</{name}>" if children else f"<{name}{written}/>"


def escaped(words: str) -> str:
    return escape(_UNSAFE.sub(" ", words))


def text(words: str, x: float, y: float, **style: str | float) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}"{_style(**style)}>{escaped(words)}</text>'


def line(points: Sequence[Point], stroke: str, width: float = 1, **style: str | float) -> str:
    written = _style(fill="none", stroke=stroke, stroke_width=width, **style)
    return f'<polyline points="{_coordinates(points)}"{written}/>'


def polygon(points: Sequence[Point], fill: str, **style: str | float) -> str:
    return f'<polygon points="{_coordinates(points)}"{_style(fill=fill, **style)}/>'


def circles(centres: Sequence[Point], radius: float, **style: str | float) -> str:
    circle = f'<circle cx="%.1f" cy="%.1f"{_style(r=radius, **style)}/>'
    return (circle * len(centres)) % tuple(chain.from_iterable(centres))


@lru_cache(maxsize=1024)
def text_width(words: str, size: float) -> float:
    """Return a generous estimate, since the font is the reader's."""
    return size * sum(map(_ems, words))


def shortened(words: str, size: float, room: float) -> str:
    if text_width(words, size) <= room:
        return words
    while text_width(f"{words}…", size) > room:
        words = words[:-1]
    return f"{words}…"


def wrapped(words: str, size: float, room: float) -> list[str]:
    lines: list[str] = []
    for word in words.split():
        if lines and text_width(f"{lines[-1]} {word}", size) <= room:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


def _ems(character: str) -> float:
    if character in "MWmw%@" or unicodedata.east_asian_width(character) in "WF":
        return 1.0
    if character in " .,:;'()ijlft":
        return 0.3
    return 0.56 if character.isascii() and character.islower() else 0.68


@lru_cache(maxsize=1024)  # A briefing's charts use the same few styles thousands of times.
def _style(**attributes: str | float) -> str:
    return _attributes(attributes)


def _attributes(attributes: dict[str, str | float]) -> str:
    return "".join(f' {key.replace("_", "-")}="{_value(one)}"' for key, one in attributes.items())


def _value(value: str | float) -> str:
    return escaped(value) if isinstance(value, str) else f"{value:g}"


def _coordinates(points: Sequence[Point]) -> str:
    return ("%.1f,%.1f " * len(points))[:-1] % tuple(chain.from_iterable(points))
