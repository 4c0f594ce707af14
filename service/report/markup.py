"""SVG and HTML elements as strings, with every piece of text escaped."""

import re
import unicodedata
from collections.abc import Iterable
from html import escape

Point = tuple[float, float]

# What XML cannot hold even when escaped, and the controls that would reverse our own words.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def element(name: str, /, *children: str, **attributes: str | float) -> str:
    """`children` are markup. In an attribute's name, "_" stands for "-"."""
    written = "".join(
        f' {key.replace("_", "-")}="{escaped(value) if isinstance(value, str) else _short(value)}"'
        for key, value in attributes.items()
    )
    return f"<{name}{written}>{''.join(children)}</{name}>" if children else f"<{name}{written}/>"


def tag(name: str, *children: str, kind: str = "") -> str:
    """An HTML element, which needs its end tag even when empty. `kind` is its class."""
    return element(name, "", *children, **({"class": kind} if kind else {}))


def escaped(words: str) -> str:
    return escape(_UNSAFE.sub(" ", words))


def text(words: str, x: float, y: float, **style: str | float) -> str:
    return element("text", escaped(words), x=x, y=y, **style)


def line(points: Iterable[Point], stroke: str, width: float = 1, **style: str | float) -> str:
    return element(
        "polyline", points=_listed(points), fill="none", stroke=stroke, stroke_width=width, **style
    )


def polygon(points: Iterable[Point], fill: str, **style: str | float) -> str:
    return element("polygon", points=_listed(points), fill=fill, **style)


def text_width(words: str, size: float) -> float:
    """A generous estimate, since the font is the reader's."""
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


def _listed(points: Iterable[Point]) -> str:
    return " ".join(f"{_short(x)},{_short(y)}" for x, y in points)


def _short(number: float) -> str:
    return f"{number:.2f}".rstrip("0").rstrip(".")
