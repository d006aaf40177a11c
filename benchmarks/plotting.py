"""The plot of docs/accuracy.md, as a small SVG file that needs no browser to make."""

import pandas as pd

_LINES = {"": ("InterVA with the export", "#0072B2"), "own_": ("The review's own", "#B36B00")}
_PANELS = {"csmf": "Gain in CSMF accuracy", "top": "Gain in top-cause accuracy"}


def gains_by_known_causes(means: pd.DataFrame) -> str:
    """`means` has a row for each number of known causes, from 0 to 300."""
    parts = ['<rect width="900" height="330" rx="10" fill="#f5f8fb"/>']

    def text(x: float, y: float, words: object, more: str = "") -> None:
        parts.append(f'<text x="{x:.0f}" y="{y:.0f}" {more}>{words}</text>')

    for left, (measure, title) in zip((65, 505), _PANELS.items(), strict=True):
        xs = left + 1.2 * means.index
        text(left + 180, 28, f"{title} over InterVA", 'font-weight="bold" font-size="15"')
        text(left + 180, 295, "Deaths of known cause")
        for tick in range(0, 26, 5):
            parts.append(f'<path d="M{left} {250 - 8 * tick}h360" stroke="#d3dae0"/>')
            text(left - 26, 254 - 8 * tick, f"{tick / 100:+.2f}")
        for x, known in zip(xs, means.index, strict=True):
            text(x, 272, known)
        for prefix, (_, colour) in _LINES.items():
            points = list(zip(xs, 250 - 800 * means[prefix + measure], strict=True))
            path = " ".join(f"{x:.0f},{y:.0f}" for x, y in points)
            dashes = 'stroke-dasharray="6 4"' * bool(prefix)
            line = f'fill="none" stroke="{colour}" stroke-width="2.5" {dashes}'
            parts.append(f'<polyline points="{path}" {line}/>')
            parts += [
                f'<circle cx="{x:.0f}" cy="{y:.0f}" r="4" fill="{colour}"/>' for x, y in points
            ]
    for x, style, (name, colour) in zip(
        (330, 570), ("solid", "dashed"), _LINES.values(), strict=True
    ):
        text(x, 319, f"{name} ({style})", f'fill="{colour}" font-weight="bold"')
    frame = 'viewBox="0 0 900 330" font-family="sans-serif" font-size="13" text-anchor="middle"'
    body = "\n".join(parts)
    return f'<svg xmlns="http://www.w3.org/2000/svg" {frame} fill="#1d2730">\n{body}\n</svg>\n'
