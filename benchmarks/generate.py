"""synth generate on three hours of each kind of waves at 100 Hz, against a tenth of that of the first."""

import tempfile
from pathlib import Path

from timing import DESIGNS, SYNTH, cost, table

SEA = "--jonswap 1.6 --height 0.08 --second-order"
CASES = {
    "JONSWAP to second order, 18 minutes": f"{SEA} --duration 18min",
    "the same, 3 hours": f"{SEA} --duration 180min",
    "TMA, 3 hours": "--tma 2.5 --height 0.08 --duration 180min",
    "two seas to second order, 3 hours": f"{SEA} --pierson-moskowitz 3 --height 0.03 --duration 180min",
    "JONSWAP with its load and an echo, 3 hours": "--jonswap 1.6 --height 0.08 --far-reflection 0.4 --duration 180min "
    "--set tank.width=0.6 --set tank.length=30",
    "stream function, 3 hours": "--regular 3 --height 0.15 --stream-function --duration 180min",
}
with tempfile.TemporaryDirectory() as folder:
    command = [*SYNTH, "generate", DESIGNS / "piston.json", "--rate", 100, "--csv", Path(folder) / "sea.csv"]
    costs = {name: cost(*command, *waves.split()) for name, waves in CASES.items()}
first = next(iter(costs.values()))
rows = [
    [name, f"{each.seconds:.1f}", f"{each.megabytes:.0f}", f"{each.seconds / first.seconds:.1f}"]
    for name, each in costs.items()
]
table(["waves", "s", "MB", "times the first"], rows)
