"""State-machine files: `read_machine` and `write_machine` pick the format by extension."""

from importlib import import_module
from os import PathLike
from pathlib import Path

from cellassembly.errors import InputError, unknown
from cellassembly.files.atomic import write_files
from cellassembly.files.text import read_text
from patterns.machines.machine import Machine

# Each extension's module in this package, and its function from text to Machine.
_READERS = {
    ".dot": ("dot", "parse_dot"),
    ".gv": ("dot", "parse_dot"),
    ".kiss2": ("kiss2", "parse_kiss2"),
    ".kiss": ("kiss2", "parse_kiss2"),
    ".jff": ("xml_machine", "parse_xml"),
    ".scxml": ("xml_machine", "parse_xml"),
    ".xml": ("xml_machine", "parse_xml"),
    ".mmd": ("mermaid", "parse_mermaid"),
    ".mermaid": ("mermaid", "parse_mermaid"),
    ".md": ("mermaid", "parse_mermaid"),
    ".markdown": ("mermaid", "parse_mermaid"),
}
_WRITERS = {
    ".dot": ("dot_writer", "to_dot"),
    ".gv": ("dot_writer", "to_dot"),
    ".mmd": ("mermaid_writer", "to_mermaid"),
    ".mermaid": ("mermaid_writer", "to_mermaid"),
    ".md": ("mermaid_writer", "to_markdown"),
    ".markdown": ("mermaid_writer", "to_markdown"),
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


def write_machine(machine: Machine, path: str | PathLike[str]) -> None:
    """Save a machine as DOT, Mermaid or Markdown, by the extension: whole, or not at all."""
    suffix = Path(path).suffix.lower()
    if suffix not in _WRITERS:
        raise InputError(f"a machine can be written only as {', '.join(_WRITERS)}", file=path)
    module, function = _WRITERS[suffix]
    text = getattr(import_module(f"{__name__}.{module}"), function)(machine)
    write_files({Path(path): text.encode()})
