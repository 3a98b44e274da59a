"""Line plots, on matplotlib's Axes or as the bytes of a PNG, PDF or SVG file.

matplotlib is optional, and is imported only to draw.
"""

import importlib
import io
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from symgittins.errors import InputError, PrecisionError

_FORMATS = ("png", "pdf", "svg")
_FIGURE = {"figsize": (7, 4.4), "layout": "constrained"}


class Curve(NamedTuple):
    label: str
    x: np.ndarray
    y: np.ndarray
    style: dict[str, Any] | None = None


def curve(label: str, function: Callable[[np.ndarray], np.ndarray], points: np.ndarray) -> Curve:
    try:
        return Curve(label, points, function(points))
    except (ValueError, ArithmeticError) as error:
        kind = InputError if isinstance(error, ValueError) else PrecisionError
        raise kind(
            f"cannot draw the plot: {error}. Choose its range with interval=(a, b), or --interval A B"
        ) from error


def _matplotlib(name: str) -> Any:
    try:
        return importlib.import_module(f"matplotlib.{name}")
    except ImportError as error:
        raise InputError("plots need matplotlib. Install it with: pip install matplotlib") from error


def figure_class(path: str | Path) -> Any:
    """matplotlib's Figure, if a plot can be written to `path`."""
    if Path(path).suffix.lower()[1:] not in _FORMATS:
        raise InputError(f"cannot draw to {str(path)!r}: the name must end in .png, .pdf or .svg")
    return _matplotlib("figure").Figure


def show(curves: Sequence[Curve], title: str, x_label: str, y_label: str = "", axes: Any = None) -> Any:
    """Draw on `axes`, or on a new figure of pyplot."""
    axes = axes or _matplotlib("pyplot").figure(**_FIGURE).subplots()
    for label, x, y, style in curves:
        axes.plot(x, y, label=label, **(style or {}))
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.set_title(title, fontsize=10, wrap=True, parse_math=False)
    axes.grid(alpha=0.3)
    if len(axes.lines) > 4:
        axes.legend(fontsize=9, loc="center left", bbox_to_anchor=(1, 0.5))
    elif len(axes.lines) > 1:
        axes.legend(fontsize=9)
    return axes


def draw(path: str | Path, curves: Sequence[Curve], title: str, x_label: str, y_label: str = "") -> bytes:
    """The content of the picture file."""
    figure, content = figure_class(path)(**_FIGURE), io.BytesIO()
    show(curves, title, x_label, y_label, figure.subplots())
    figure.savefig(content, format=Path(path).suffix.lower()[1:], dpi=130)
    return content.getvalue()
