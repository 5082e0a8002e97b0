"""Keeps simulators' banners and deprecation notices off the terminal."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager


def is_verbose() -> bool:
    """Whether the ``cellassembly`` logger asks for everything."""
    return logging.getLogger("cellassembly").isEnabledFor(logging.DEBUG)


@contextmanager
def quiet() -> Iterator[None]:
    """Hide warnings, and log records below errors, unless verbose."""
    if is_verbose():
        yield
        return
    disabled = logging.root.manager.disable
    logging.disable(max(disabled, logging.WARNING))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    finally:
        logging.disable(disabled)
