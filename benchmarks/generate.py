"""synth generate on three hours of second-order sea at 100 Hz, and on a tenth of that."""

import tempfile
from pathlib import Path

from timing import DESIGNS, SYNTH, cost, table

SEA = ["--jonswap", 1.6, "--hs", 0.08, "--rate", 100, "--second-order"]
with tempfile.TemporaryDirectory() as folder:
    command = [*SYNTH, "generate", DESIGNS / "piston.json", *SEA, "--csv", Path(folder) / "sea.csv", "--duration"]
    short, long = (cost(*command, seconds) for seconds in (1080, 10_800))
rows = [
    [name, f"{each.seconds:.1f}", f"{each.megabytes:.0f}", f"{each.seconds / short.seconds:.1f}"]
    for name, each in (("18 minutes", short), ("3 hours", long))
]
table(["sea", "s", "MB", "times the shorter"], rows)
