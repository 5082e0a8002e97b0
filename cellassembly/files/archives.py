"""Versioned ``.npz`` archives of plain arrays."""

import io
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cellassembly.errors import InputError

MAX_UNPACKED_BYTES = 8 * 2**30


def pack(version: int, arrays: Mapping[str, Any]) -> bytes:
    """The bytes of an archive; the same for the same arrays."""
    buffer = io.BytesIO()
    contents: dict[str, Any] = {"format_version": version, **arrays}
    np.savez_compressed(buffer, **contents)
    return buffer.getvalue()


def unpack(path: Path, newest: int, layout: Mapping[str, tuple[str, int]]) -> dict[str, NDArray]:
    """Read the arrays that `layout` names, each with its allowed dtype kinds and dimensions."""
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(f"unpacks to more than {MAX_UNPACKED_BYTES // 2**30} GiB")
            check_version(int(_array(archive, "format_version", "iu", 0)), newest)
            return {name: _array(archive, name, *shape) for name, shape in layout.items()}
    except InputError as error:
        raise error.at(path) from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}", file=path) from None
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, MemoryError) as error:
        raise InputError(f"is not a whole archive of plain arrays ({error})", file=path) from None


def check_version(version: object, newest: int) -> None:
    """Refuse a format version that this release does not know."""
    if version not in range(1, newest + 1):
        raise InputError(
            f"has format version {version}, and this release reads up to {newest}; "
            "upgrade cellassembly"
        )


def _array(archive: zipfile.ZipFile, name: str, kinds: str, dimensions: int) -> NDArray:
    if f"{name}.npy" not in archive.namelist():
        raise InputError(f"has no array {name!r}")
    with archive.open(f"{name}.npy") as member:
        array = np.lib.format.read_array(member, allow_pickle=False)
    if array.dtype.kind not in kinds or array.ndim != dimensions:
        raise InputError(f"array {name!r} has the wrong type or shape")
    return array
