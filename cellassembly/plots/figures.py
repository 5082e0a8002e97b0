"""What all pictures share: figures that need no window, and users' text kept as text."""

import io
import warnings

from matplotlib.figure import Figure

_LONGEST_LABEL = 44


class Picture(Figure):
    """A figure that shows itself in a notebook, whether or not pyplot is in use."""

    def _repr_png_(self) -> bytes:
        return render(self)


def new_figure(width: float, height: float) -> Figure:
    """An empty figure of that size in inches."""
    return Picture(figsize=(width, height), dpi=110, layout="constrained")


def render(figure: Figure, format: str = "png") -> bytes:
    """A figure as the bytes of a file."""
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(buffer, format=format)
    return buffer.getvalue()


def as_text(label: str, longest: int = _LONGEST_LABEL) -> str:
    """A user's text on one short line, with no dollar sign read as mathematics."""
    line = "".join(character if character.isprintable() else " " for character in label)
    if len(line) > longest:
        line = f"{line[: longest // 2]}…{line[-(longest // 2 - 1) :]}"
    return line.replace("$", r"\$")
