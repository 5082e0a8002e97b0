"""How the column's kernels are compiled."""

from collections.abc import Callable
from pathlib import Path
from typing import Any
from zlib import crc32

from numba import njit
from numpy.typing import NDArray

Array = NDArray[Any]

_FILES = sorted(Path(__file__).parent.glob("kernel*.py"))
_EDITION = crc32(b"".join(path.read_bytes() for path in _FILES))


def compiled(function: Callable[..., Any]) -> Any:
    """Free of the interpreter lock, and cached on disk if any cache folder can be written."""
    # Numba notices edits to a function's own file, but not to the files of those that it calls.
    function.__qualname__ += f"_{_EDITION:08x}"
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return njit(cache=True, **options)(function)
    except RuntimeError:
        return njit(**options)(function)
