"""Save an OpenFOAM case as a folder, with no loss of a user's changes or results."""

import hashlib
import os
import re
from collections.abc import Mapping
from pathlib import Path

from synth.errors import InputError
from synth.files.text import printable, write_atomically

_MANIFEST = ".synth-export"  # each file's digest as it was written, and its path
_SCRIPTS = ("Allrun", "Allclean", "Allwmake")


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _require_unchanged(folder: Path) -> None:
    if not (folder / _MANIFEST).is_file():
        raise InputError(f"{folder} exists, and is not a case that synth wrote; choose another name")
    for line in (folder / _MANIFEST).read_text(errors="replace").splitlines():
        digest, _, name = line.partition(" ")
        if (folder / name).is_file() and _digest((folder / name).read_bytes()) != digest:
            raise InputError(f"{folder / name} has been changed since the export; move it, or choose another name")
    if any(re.fullmatch(r"processor\d+|gauges\.csv|[\d.e+-]*[1-9][\d.e+-]*", path.name) for path in folder.iterdir()):
        raise InputError(f"{folder} holds the results of a run; choose another name, or clear it with its ./Allclean")


def checked_folder(output: str | None) -> Path:
    """Return the folder's whole path, if it can take a case."""
    if output in (None, "-"):
        raise InputError("--format openfoam writes a folder; name it with -o, as in -o tank")
    folder = Path(output)
    whole = Path(os.path.abspath(folder))
    if unfit := re.search(r"[^\w./+@-]", whole.as_posix().removeprefix(whole.drive)):
        raise InputError(
            f'OpenFOAM or its wmake cannot use the path "{printable(str(whole))}", which has "{printable(unfit[0])}" '
            "in it; choose one of letters, digits, _ and -"
        )
    if not folder.parent.is_dir():
        raise InputError(f"cannot write {output}: there is no folder {folder.parent}; create it first")
    try:
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            _require_unchanged(folder)
    except OSError as error:
        raise InputError(f"cannot write {output}: {error.strerror}") from None
    return whole


def save(folder: Path, files: Mapping[str, str]) -> None:
    """Write the files that differ. A library that was built from other sources is removed, so that none runs it."""
    contents = {name: text.encode() for name, text in files.items()}
    try:
        folder.mkdir(exist_ok=True)
        write_atomically(folder / _MANIFEST, b"")
        for name, data in contents.items():
            path = folder / name
            if path.is_file() and path.read_bytes() == data:
                continue
            if name.startswith("boundary/"):
                for built in (*folder.glob("boundary/lib*.so"), *folder.glob("boundary/lib*.dylib")):
                    built.unlink()
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, data)
            if path.name in _SCRIPTS:
                path.chmod(path.stat().st_mode | 0o111)
    except OSError as error:
        raise InputError(f"cannot write {folder}: {error.strerror}") from None
    write_atomically(
        folder / _MANIFEST, "".join(f"{_digest(data)} {name}\n" for name, data in contents.items()).encode()
    )
