"""The colours and marks that the plot and its legend share.

Each thing has a shape of its own as well as a colour, so that it survives a grey printer.
"""

import math

from ..markup import Point, circles, line, polygon

INK = "#16212e"
MUTED = "#566373"
GRID = "#e3e8ee"
PAPER = "#ffffff"
REPORT = "#8592a1"
FORECAST = "#0b63a8"
INFLEXION = "#b84a00"
PEAK = "#7a2a78"
CAPACITY = "#b3261e"
USUAL = "#4f7a3a"
SCENARIO = "#00796b"
SIGNAL = "#8a6100"
THRESHOLD = "#6b5b95"
BANDS = {95: "#e2eef8", 80: "#c0dbf0", 50: "#93c0e4"}  # The widest is painted first.


def reports(points: list[Point], radius: float = 2.6) -> str:
    return circles(points, radius, fill=REPORT)


def repair(x: float, y: float) -> str:
    strokes = ([(x - 3.5, y - rise), (x + 3.5, y + rise)] for rise in (3.5, -3.5))
    return "".join(line(stroke, INFLEXION, 1.6) for stroke in strokes)


def nowcast(x: float, y: float, top: float, bottom: float, radius: float = 3) -> str:
    ring = circles([(x, y)], radius, fill=PAPER, stroke=FORECAST, stroke_width=1.4)
    return line([(x, top), (x, bottom)], FORECAST, 1.2) + ring


def trend(points: list[Point]) -> str:
    return line(points, INK, 1.8)


def median(points: list[Point]) -> str:
    return line(points, FORECAST, 2.5)


def sample(points: list[Point]) -> str:
    return line(points, FORECAST, 0.8, stroke_opacity=0.55)


def capacity(points: list[Point]) -> str:
    return line(points, CAPACITY, 1.6, stroke_dasharray="9 4")


def usual(upper: list[Point], lower: list[Point]) -> str:
    edges = (line(edge, USUAL, 1.3, stroke_dasharray="2 3") for edge in (upper, lower))
    return polygon(upper + lower[::-1], USUAL, fill_opacity=0.12) + "".join(edges)


def scenario(points: list[Point]) -> str:
    return line(points, SCENARIO, 2.5, stroke_dasharray="7 3")


def scenario_bound(points: list[Point]) -> str:
    return line(points, SCENARIO, 1, stroke_dasharray="3 3")


def signal(points: list[Point]) -> str:
    return line(points, SIGNAL, 1.6, stroke_dasharray="8 2 2 2")


def season_threshold(points: list[Point]) -> str:
    return line(points, THRESHOLD, 1, stroke_dasharray="1 3")


def alert_threshold(points: list[Point]) -> str:
    """The last value also gets a dash, so that a threshold of only one step can be seen."""
    dashes = (line([(x - 4, y), (x + 4, y)], INFLEXION, 2) for x, y in points[-1:])
    return line(points, INFLEXION, 1.3, stroke_dasharray="4 2") + "".join(dashes)


def inflexion(x: float, y: float) -> str:
    corners = [(x, y - 8), (x + 8, y), (x, y + 8), (x - 8, y)]
    return polygon(corners, INFLEXION, stroke=PAPER, stroke_width=1.5)


def peak(x: float, y: float) -> str:
    corners = [(x, y - 8.5), (x + 8, y + 5.5), (x - 8, y + 5.5)]
    return polygon(corners, PEAK, stroke=PAPER, stroke_width=1.5)


def whisker(start: Point, end: Point, *, is_cut: bool = False) -> str:
    """Draw half of an error bar. One that is cut short by the plot's edge ends in an arrow."""
    length = math.dist(start, end)
    if length < 1:
        return ""
    (x, y), swept = end, 6 if is_cut else 0
    along_x, along_y = (x - start[0]) / length, (y - start[1]) / length
    one, other = (
        (x - swept * along_x + side * along_y, y - swept * along_y - side * along_x)
        for side in (4.5, -4.5)
    )
    return line([start, end], PEAK, 1.6) + line([one, end, other], PEAK, 1.6)
