"""Write records: as CSV, as NumPy's archive, and as the paddle motion of flow solvers."""

import os
import zipfile
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np

from synth.files.text import Output, write_atomically
from synth.numerics import Array, Records
from synth.progress import tracked

_CELLS_AT_ONCE = 50_000


def _lines(columns: Sequence[Array], formats: Sequence[str], separator: str) -> Iterator[bytes]:
    at_once = _CELLS_AT_ONCE // len(columns) + 1
    for start in tracked(range(0, len(columns[0]), at_once), "writing the table"):
        parts = [column[start : start + at_once] for column in columns]
        rows = np.column_stack([part.astype(object) for part in parts] if "%s" in formats else parts)
        yield ((separator.join(formats) + "\n") * len(rows) % tuple(rows.ravel().tolist())).encode()


class _Pieces(list[bytes]):
    """This takes what an archive writes, so that it can be passed on a piece at a time."""

    def write(self, data: bytes) -> int:
        self.append(bytes(data))
        return len(data)

    def flush(self) -> None:
        """Do nothing, as the pieces are taken away by their reader."""


def _archive(records: Records) -> Iterator[bytes]:
    pieces: Any = _Pieces()
    with zipfile.ZipFile(pieces, "w") as archive:
        for header in tracked(list(records), "writing the table"):
            with archive.open(zipfile.ZipInfo(f"{header}.npy"), "w", force_zip64=True) as member:
                np.lib.format.write_array(member, np.ascontiguousarray(records[header]))
            yield from pieces
            pieces.clear()
    yield from pieces


def write_record(path: Output, records: Records) -> None:
    """Write records as CSV, or as NumPy's archive if the file's name ends in .npz."""
    if os.fspath(path).lower().endswith(".npz"):
        return write_atomically(path, _archive(records))
    columns = list(records.values())
    formats = ["%.15g" if abs(columns[0][0]) > 1e5 else "%.10g"]
    formats += ["%s" if column.dtype.kind == "U" else "%.7g" for column in columns[1:]]
    write_atomically(path, chain([(",".join(records) + "\n").encode()], _lines(columns, formats, ",")))


def write_dualsphysics(path: Output, time: Array, motion: Array) -> None:
    """Write a time and a position or angle on each line, with no header, for mvfile or mvrotfile."""
    write_atomically(path, _lines([time, motion], ["%.10g", "%.7g"], "\t"))


def write_olaflow(path: Output, time: Array, motion: Array, hinge_height: float | None) -> None:
    """Write what wavemakerMovementDict includes, for one paddle. A flap's motion is its tilt."""
    kind, key = ("Piston", "paddlePosition") if hinge_height is None else ("Flap", "paddleTilt")
    head = f"wavemakerType {kind};\ntSmooth 0;\ngenAbs 0;\n"
    head += "" if hinge_height is None else f"hingeHeight {hinge_height:.7g};\n"
    pieces = (
        [f"{head}\ntimeSeries {len(time)}(\n".encode()],
        _lines([time], ["%.10g"], ""),
        [f");\n\n{key} 1(\n{len(time)}(\n".encode()],
        _lines([motion], ["%.7g"], ""),
        [b")\n);\n"],
    )
    write_atomically(path, chain(*pieces))
