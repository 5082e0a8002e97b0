"""The example experiments that ship with the package."""

import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from cellassembly.errors import InputError, unknown
from cellassembly.files.text import read_text

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel holds them inside the package; a checkout, and so an editable install, beside it.
FOLDER = _PACKAGE / "configs" if (_PACKAGE / "configs").is_dir() else _PACKAGE.parent / "configs"
_SUFFIXES = (".toml", ".spec")
_OPENING_COMMENT = re.compile(r"(?:#.*\n)*")
_SENTENCE_END = re.compile(r"(?<!\bFig)(?<!\bFigs)\.(?: |$)|(?<=\?) ")


@dataclass(frozen=True)
class Example:
    """A file under `FOLDER`, by its path from there."""

    path: Path

    @property
    def name(self) -> str:
        """Its path without the extension, as ``threads/choice``."""
        return self.path.with_suffix("").as_posix()

    @property
    def about(self) -> str:
        """The first sentence of its opening comment."""
        comment = _OPENING_COMMENT.findall(read_text(FOLDER / self.path))[0]
        return _SENTENCE_END.split(" ".join(comment.replace("#", " ").split()))[0]

    def files(self) -> list[Path]:
        """Its own path, then those of the files that it names."""
        if self.path.suffix != ".toml":
            return [self.path]
        shipped = {path.resolve(): path for path in FOLDER.rglob("*") if path.is_file()}
        source = FOLDER / self.path
        named = [(source.parent / text).resolve() for text in _strings(_table(source))]
        return [self.path, *(shipped[p].relative_to(FOLDER) for p in named if p in shipped)]


def every() -> list[Example]:
    """All examples, those of each folder together."""
    paths = [path.relative_to(FOLDER) for path in FOLDER.rglob("*") if path.suffix in _SUFFIXES]
    return [Example(path) for path in sorted(paths, key=lambda p: (p.parent.parts, p.name))]


def find(name: str) -> list[Example]:
    """The example of that name, or those in that folder. A name's last part will do if unique."""
    wanted = name.replace("\\", "/").casefold().strip("/").removeprefix("configs/")
    examples = every()
    whole = [one for one in examples if wanted in (one.name, one.path.as_posix())]
    inside = [one for one in examples if one.name.startswith(f"{wanted}/")]
    if whole or inside:
        return whole + inside
    alike = [one for one in examples if wanted in (one.path.stem, one.path.name)]
    if len(alike) > 1:
        raise InputError(f"{name!r} may be {' or '.join(one.name for one in alike)}")
    if not alike:
        raise InputError(unknown("example", name, [one.name for one in examples]))
    return alike


def _table(path: Path) -> dict[str, object]:
    return tomllib.loads(read_text(path))


def _strings(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _strings(item)
