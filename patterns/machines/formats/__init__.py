"""State-machine files: `read_machine` picks the reader by the file's extension."""

from importlib import import_module
from os import PathLike
from pathlib import Path

from cellassembly.errors import InputError, unknown
from cellassembly.files.text import read_text
from patterns.machines.machine import Machine

# Each extension's module in this package, and its function from text to Machine.
_READERS = {
    ".dot": ("dot", "parse_dot"),
    ".gv": ("dot", "parse_dot"),
}

SUFFIXES = tuple(_READERS)


def read_machine(path: str | PathLike[str]) -> Machine:
    """The machine in a file whose extension, in any letter case, is one of `SUFFIXES`.

    Raises InputError with the file, the line and the cause.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in _READERS:
        raise InputError(unknown("state-machine file extension", suffix, SUFFIXES), file=path)
    module, function = _READERS[suffix]
    parse = getattr(import_module(f"{__name__}.{module}"), function)
    try:
        return parse(read_text(path))
    except InputError as error:
        raise error.at(path) from None
