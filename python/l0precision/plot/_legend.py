"""A legend that stays inside its axes, so that no figure's edge or next panel can cut it off."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from matplotlib.legend import Legend
from matplotlib.lines import Line2D

# The most of a panel's width that the legend may take, and the font sizes to try for it.
_WIDEST = 0.4
_FONT_SIZES = (10, 9, 8, 7, 6, 5, 4)


def add_legend(
    parent: Axes | FigureBase,
    keys: Sequence[Line2D],
    loc: str,
    size: float = 10,
    n_columns: int = 1,
) -> Legend:
    # Some versions of matplotlib leave out a label that starts with an underscore.
    blanks = [""] * len(keys)
    legend = parent.legend(  # type: ignore[call-overload, unused-ignore]
        keys, blanks, loc=loc, frameon=False, fontsize=size, ncols=n_columns, borderaxespad=0.2
    )
    for text, key in zip(legend.texts, keys, strict=True):
        text.set_text(key.get_label())
    assert isinstance(legend, Legend)
    return legend


def fit_legend(ax: Axes, keys: Sequence[Line2D]) -> float:
    """Draw the largest legend that fits at the right. Returns the share of the width it takes."""
    room = ax.get_window_extent()
    for size in _FONT_SIZES:
        height = add_legend(ax, keys, "upper right", size).get_window_extent().height
        n_columns = min(len(keys), int(1.1 * height / room.height) + 1)
        box = add_legend(ax, keys, "upper right", size, n_columns).get_window_extent()
        if box.width <= _WIDEST * room.width and box.y0 >= room.y0:
            break
    return float(min((room.x1 - box.x0) / room.width, 2 * _WIDEST))
