"""Panels as an image."""

import io
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
from cycler import cycler
from matplotlib.figure import Figure

from fatiguedb.report.document import Panel

PANEL_INCHES = (6.2, 4.4)
# Colours that colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
STYLE: dict[Any, Any] = {
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "grid.color": "#e3e3e3",
    "legend.fontsize": 8.5,
    "legend.edgecolor": "#c9ced4",
    "svg.hashsalt": "fatiguedb",
    # A dollar sign in a material's name is not mathematics.
    "text.parse_math": False,
}


class ShownFigure(Figure):
    """A figure that a notebook shows, also where pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        return _image(self, "png", dpi=100)


def figure(panels: Sequence[Panel], title: str | None = None) -> Figure:
    columns = min(len(panels), 2)
    rows = -(-len(panels) // columns)
    size = (columns * PANEL_INCHES[0], rows * PANEL_INCHES[1])
    with _styled():
        whole = ShownFigure(size, layout="constrained")
        for place, draw in enumerate(panels, start=1):
            draw(whole.add_subplot(rows, columns, place))
        if title:
            # Matplotlib's own wrapping would parse the title as mathematics.
            whole.suptitle(textwrap.fill(title, 58 * columns), fontweight="bold")
    return whole


def render(panels: Sequence[Panel], format: str, title: str | None = None) -> bytes:
    return _image(figure(panels, title), format, dpi=150)


def _image(whole: Figure, format: str, dpi: int) -> bytes:
    image = io.BytesIO()
    # Without a date, the same plot is the same file.
    undated = {"Date": None} if format == "svg" else None
    with _styled():
        whole.savefig(image, format=format, dpi=dpi, metadata=undated)
    return image.getvalue()


@contextmanager
def _styled() -> Iterator[None]:
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield
