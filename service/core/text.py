"""Users' text, made safe to show."""

_JOINERS = "\u200c\u200d"  # invisible, but part of the spelling in Persian and Indic scripts


def printable(text: str) -> str:
    """Return the text with a space for each line break, escape code or other control character."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() or char in _JOINERS else " " for char in text)
