"""``cellassembly traffic-light``."""

from typing import TYPE_CHECKING

import click

from cellassembly.cli.console import verbose_option, working
from cellassembly.errors import CellAssemblyError
from patterns.traffic_light.controller import Controller, simulator_for

if TYPE_CHECKING:
    import tkinter

_INSTEAD = "in a notebook, patterns.traffic_light.NotebookView needs no window"


@click.command("traffic-light")
@click.option("--backend", metavar="B", help="nest (the default), brian2 or reference.")
@verbose_option
def traffic_light(backend: str | None, verbose: bool) -> None:
    """Open a traffic light whose model is objects or neurons."""
    simulator_for(backend)
    root = _open_display()
    try:
        with working(verbose):
            from patterns.traffic_light.window import Window

            with Controller(backend) as controller:
                # Held until the controller's thread has ended: only this one may free Tk's objects.
                window = Window(root, controller)
                window.run()
    finally:
        root.destroy()


def _open_display() -> "tkinter.Tk":
    try:
        import tkinter
    except ImportError as error:
        raise CellAssemblyError(
            f"the window needs tkinter, which this Python lacks ({error}); install it "
            f"(python3-tk on Debian and Ubuntu); {_INSTEAD}"
        ) from None
    try:
        return tkinter.Tk()
    except tkinter.TclError as error:
        raise CellAssemblyError(f"the window needs a display ({error}); {_INSTEAD}") from None
