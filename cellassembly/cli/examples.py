"""The command ``examples``."""

from pathlib import Path

import click

from cellassembly.cli.console import json_option, show, warn
from cellassembly.errors import InputError
from cellassembly.files import examples as shipped
from cellassembly.files.atomic import check_writable, write_files
from cellassembly.files.text import read_text


@click.command()
@click.argument("names", nargs=-1, metavar="[NAME]...")
@click.option("--all", "everything", is_flag=True, help="Copy every example.")
@click.option(
    "-o",
    "--out",
    "folder",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="The folder to copy into. The default is the current one.",
)
@json_option
def examples(names: tuple[str, ...], everything: bool, folder: Path | None, as_json: bool) -> None:
    """List the examples, or copy some with the files that they name.

    NAME is an example or a folder of them, as listed. A file that you changed is kept.
    """
    chosen = [example for name in names for example in shipped.find(name)]
    if everything or chosen:
        _copy(shipped.every() if everything else chosen, folder or Path(), as_json)
    elif folder:
        raise InputError("name the examples to copy, or give --all")
    else:
        about = {example.name: example.about for example in shipped.every()}
        width = max(map(len, about))
        lines = [f"{name:{width}}  {sentence}" for name, sentence in about.items()]
        show({"examples": about}, [*lines, "", "Copy with: cellassembly examples NAME"], as_json)


def _copy(chosen: list[shipped.Example], folder: Path, as_json: bool) -> None:
    sources = {folder / path: shipped.FOLDER / path for one in chosen for path in one.files()}
    new = {}
    report: dict[str, list[str]] = {"copied": [], "unchanged": [], "kept": []}
    for target, source in sources.items():
        check_writable(target)
        if target.exists():
            report["unchanged" if _same_text(source, target) else "kept"].append(str(target))
        else:
            new[target] = source.read_bytes()
            report["copied"].append(str(target))
    write_files(new)
    warn(f"{path} differs from the example, and was kept" for path in report["kept"])
    lines = [f"{fate:9} {path}" for fate, paths in report.items() for path in paths]
    show(report, lines, as_json)


def _same_text(source: Path, target: Path) -> bool:
    try:
        return read_text(source) == read_text(target)
    except InputError:
        return False
