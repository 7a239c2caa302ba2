"""The four classic stages against a bare import of numpy, and against ten times the points."""

import sys

from timing import DESIGNS, SYNTH, cost, table

baseline = cost(sys.executable, "-c", "import numpy", repeat=15).seconds
rows = []
for stage in ("ideal", "optimize", "stability", "reflection"):
    command = [*SYNTH, stage, DESIGNS / "simple-start.json"]
    usual = cost(*command, repeat=15)
    few, many = (cost(*command, "--set", f"band.points={count}", repeat=2).seconds for count in (10_000, 100_000))
    ratios = [f"{usual.seconds / baseline:.1f}", f"{usual.megabytes:.0f}", f"{many / few:.1f}"]
    rows.append([f"`{stage}`", f"{usual.seconds:.2f}", *ratios])
table(["stage", "s", "times `import numpy`", "MB", "100,000 points over 10,000"], rows)
