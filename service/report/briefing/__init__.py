"""A briefing to forward or print: one HTML file, with no script and no outside link."""

from .document import CONTENT_POLICY, BriefingWriter

__all__ = ["CONTENT_POLICY", "BriefingWriter"]
