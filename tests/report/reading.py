"""A briefing as its texts and tables, and a week's reports of two diseases to make one from."""

from html.parser import HTMLParser

import numpy as np


class Page(HTMLParser):
    def __init__(self, response):
        super().__init__()
        assert response.headers["content-type"] == "text/html; charset=utf-8", response.text
        self.tags, self.attributes, self.texts, self._grids = [], set(), [], []
        self.feed(response.text)
        self.tables = [
            [dict(zip(head, row, strict=True)) for row in rows] for head, *rows in self._grids
        ]

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attrs}
        if tag == "table":
            self._grids.append([])
        elif tag == "tr":
            self._grids[-1].append([])
        elif tag in ("th", "td"):
            self._grids[-1][-1].append("")

    def handle_data(self, data):
        if data.strip():
            self.texts.append((self.tags[-1], data))
            if self.tags[-1] in ("th", "td"):
                self._grids[-1][-1][-1] = data

    def all(self, tag):
        return [text for inside, text in self.texts if inside == tag]

    def table_with(self, heading):
        return next(table for table in self.tables if heading in table[0])


def weekly_round():
    """Two diseases in three places. Measles surges in Cork, and Sligo stops reporting mumps."""
    counts = np.random.default_rng(0).poisson(40, (2, 3, 60))
    counts[0, 0, -2:] = 150, 400
    series = [
        {"location": place, "group": group, "start": "2024-01-06", "step": "week", "new_cases": row}
        for group, rows in zip(("measles", "mumps"), counts.tolist(), strict=True)
        for place, row in zip(("Cork", "Kerry", "Sligo"), rows, strict=True)
    ]
    del series[-1]["new_cases"][-9:]
    return series
