"""Small plots as SVG, which need no plotting library in the extension."""

from collections.abc import Mapping
from html import escape

import numpy as np

from ..arrays import Array

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999")
_CORNER, _SIZE = np.array([60, 290]), np.array([370, -255])
_MOST_LABELS, _MOST_DOTS = 14, 30  # like the layout's pixels, chosen for looks


def line_plot(title: str, labels: tuple[str, str], lines: Mapping[str, Array]) -> str:
    """lines: points (n, 2) by name. A line of few points shows each as a dot."""
    points = np.concatenate(list(lines.values()))
    ticks = [_ticks(values.min(), values.max()) for values in points.T]
    low, high = (np.array([each[end] for each in ticks]) for end in (0, -1))
    parts = [_text(245, 20, title, 'font-weight="bold"'), _text(245, 328, labels[0])]
    parts.append(_text(-162, 16, labels[1], 'transform="rotate(-90)"'))
    for axis, values in enumerate(ticks):
        for value in values:
            start = _CORNER + _SIZE * (np.arange(2) == axis) * (value - low[axis]) / (high - low)[axis]
            parts.append(_line(np.array([start, start + _SIZE * (np.arange(2) != axis)]), "#dddddd"))
            x, y = start + ([0, 16], [-20, 4])[axis]
            parts.append(_text(x, y, f"{value + 0:.6g}"))
    for index, (name, line) in enumerate(lines.items()):
        colour, places = _COLOURS[index % len(_COLOURS)], _CORNER + _SIZE * (line - low) / (high - low)
        parts.append(_line(places, colour))
        radius = (6 if index else 10) if len(line) == 1 else 3
        dots = places if len(line) < _MOST_DOTS else []
        parts += [f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius}" fill="{colour}"/>' for x, y in dots]
        if index < _MOST_LABELS:
            parts.append(_text(500, 45 + 17 * index, name, f'fill="{colour}"'))
    head = '<svg xmlns="http://www.w3.org/2000/svg" width="570" height="340" font-family="sans-serif" font-size="12">'
    return f'{head}<rect width="570" height="340" fill="white"/>{"".join(parts)}</svg>'


def _ticks(low: float, high: float) -> Array:
    rough = max(high - low, 1e-9) / 5
    power = 10 ** np.floor(np.log10(rough))
    step = power * min(factor for factor in (1, 2, 5, 10) if factor * power >= rough)
    first = np.floor(low / step + 1e-9)
    return np.arange(first, max(np.ceil(high / step - 1e-9), first + 1) + 1) * step


def _text(x: float, y: float, text: str, extra: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="middle" {extra}>{escape(text)}</text>'


def _line(places: Array, colour: str) -> str:
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in places)
    return f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="1.5"/>'
