"""synth simulate against real time, for Milgram's tank with a 500 Hz controller."""

from timing import DESIGNS, SYNTH, cost, table

TANK = ["--set", "tank.length=10", "--set", "tank.width=1", "--set", "water.surface=film", "--rate", 500]
rows = []
for duration in (120, 1200, 12_000):
    spent = cost(*SYNTH, "simulate", DESIGNS / "simple-final.json", *TANK, "--regular", 1, "--duration", duration)
    rows.append([f"{duration:,}", f"{spent.seconds:.1f}", f"{duration / spent.seconds:.0f}", f"{spent.megabytes:.0f}"])
table(["simulated s", "wall s", "times real time", "MB"], rows)
