"""Write time records."""

import io
import os
from collections.abc import Iterator, Sequence

import numpy as np

from synth.files.text import write_atomically
from synth.numerics import Array


def write_record(path: str | os.PathLike[str], names: Sequence[str], columns: Sequence[Array]) -> None:
    def pieces() -> Iterator[bytes]:
        yield (",".join(names) + "\n").encode()
        for start in range(0, len(columns[0]), 10_000):
            text = io.BytesIO()
            rows = np.column_stack([column[start : start + 10_000] for column in columns])
            np.savetxt(text, rows, ["%.10g"] + ["%.7g"] * (len(columns) - 1), delimiter=",")
            yield text.getvalue()

    write_atomically(path, pieces())
