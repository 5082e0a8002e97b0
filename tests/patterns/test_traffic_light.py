"""The traffic light's controller, drawing, notebook view and command, with no screen."""

import subprocess
import sys
import threading

import nbformat
import pytest
from matplotlib.colors import to_hex
from nbclient import NotebookClient
from support import needs_nest

from cellassembly import Faults, InputError
from patterns.traffic_light import Controller, NotebookView, uk_traffic_light
from patterns.traffic_light.drawing import DARK, Drawing


def lit(frame):
    drawing = Drawing()
    drawing.show(frame)
    return [name for name, lamp in drawing.lamps.items() if to_hex(lamp.get_facecolor()) != DARK]


def test_swapping_models_keeps_the_state(backend):
    seen = []
    with Controller(backend) as controller:
        for model in ["neural", "object", "neural", "object"]:
            controller.select(model)
            controller.step()
            frame = controller.wait()
            assert (frame.model, frame.spikes is None) == (model, model == "object")
            seen.append(lit(frame))
    assert seen == [["red", "amber"], ["green"], ["amber"], ["red"]]
    assert "traffic light" not in [thread.name for thread in threading.enumerate()]


def test_the_clock_ticks_until_it_is_paused():
    with Controller("reference", period=0.02) as controller:
        controller.start()
        states = ["red"]
        while len(states) < 5:
            state = controller.frames.get(timeout=30).state
            if state not in (None, states[-1]):
                states.append(state)
        controller.pause()
        assert not controller.wait().running
    assert states == ["red", "red_amber", "green", "amber", "red"]
    with pytest.raises(InputError, match="closed"):
        controller.step()


@needs_nest
def test_dead_neurons_light_no_lamp():
    with Controller("nest", faults=Faults(dead_cells=9)) as controller:
        controller.step()
        frame = controller.wait()
    assert (lit(frame), frame.message) == ([], "the spikes show no state")


@needs_nest
def test_losing_the_simulator_is_shown_and_selecting_starts_again():
    with Controller("nest") as controller:
        controller.wait()
        uk_traffic_light().run(["tick"], "nest")
        controller.step()
        frame = controller.wait()
        assert frame.lamps == ()
        assert "has ended" in frame.message
        controller.select("neural")
        assert controller.wait().state == "red"


def test_the_notebook_view_is_driven_by_calls():
    view = NotebookView("reference", period=60)
    assert view.step().lamps == ("red", "amber")
    assert view.play(0.1)[2:4] == ("red_amber", False)
    assert view.picture()._repr_png_().startswith(b"\x89PNG")
    view.close()


@pytest.mark.parametrize("widgets", [True, False])
def test_the_view_in_a_kernel(widgets):
    show = "from patterns.traffic_light import *\nview = NotebookView('reference')\nview"
    if widgets:
        pytest.importorskip("ipywidgets")
        click = "import asyncio\nview._controls.step.click()\nview.controller.wait()\n"
        cells = [show, click + "await asyncio.sleep(0.3)"]
    else:
        cells = [f"import sys\nsys.modules['ipywidgets'] = None\n{show}", "view.step()"]
    cells.append("assert view.frame.state == 'red_amber'\nview.close()")
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    NotebookClient(notebook, timeout=120).execute()
    shown = notebook.cells[0].outputs[-1].data
    assert "image/png" in shown
    assert ("application/vnd.jupyter.widget-view+json" in shown) == widgets


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_no_display_is_bad_input(command, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    done = command("traffic-light")
    assert done.status == 2
    assert "the window needs" in done.err


def test_no_tkinter_is_bad_input(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "tkinter", None)
    done = command("traffic-light")
    assert done.status == 2
    assert "needs tkinter" in done.err


def test_an_unknown_backend_is_bad_input(command):
    done = command("traffic-light", "--backend", "nets")
    assert done.status == 2
    assert "did you mean 'nest'" in done.err


def test_help_imports_nothing_heavy():
    code = (
        "import sys; from cellassembly.cli import main; main(['--help']);"
        "assert not {'nest', 'brian2', 'pyNN', 'matplotlib', 'tkinter'} & set(sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert "traffic-light" in done.stdout
