"""Line plots as the bytes of a PNG, PDF or SVG file. matplotlib is optional, and is imported only to draw."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from symgittins.errors import InputError

_FORMATS = ("png", "pdf", "svg")


class Curve(NamedTuple):
    label: str
    x: np.ndarray
    y: np.ndarray
    style: dict[str, Any] | None = None


def figure_class(path: str | Path) -> Any:
    """matplotlib's Figure, if a plot can be written to `path`."""
    if Path(path).suffix.lower()[1:] not in _FORMATS:
        raise InputError(f"cannot draw to {str(path)!r}: the name must end in .png, .pdf or .svg")
    try:
        from matplotlib.figure import Figure
    except ImportError as error:
        raise InputError("plots need matplotlib. Install it with: pip install matplotlib") from error
    return Figure


def draw(path: str | Path, curves: Sequence[Curve], title: str, x_label: str, y_label: str = "") -> bytes:
    """The content of the picture file."""
    figure = figure_class(path)(figsize=(7, 4.4), layout="constrained")
    axes = figure.subplots()
    for curve in curves:
        axes.plot(curve.x, curve.y, label=curve.label, **(curve.style or {}))
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.set_title(title, fontsize=10, wrap=True, parse_math=False)
    axes.grid(alpha=0.3)
    if len(curves) > 4:
        axes.legend(fontsize=9, loc="center left", bbox_to_anchor=(1, 0.5))
    elif len(curves) > 1:
        axes.legend(fontsize=9)
    content = io.BytesIO()
    figure.savefig(content, format=Path(path).suffix.lower()[1:], dpi=130)
    return content.getvalue()
