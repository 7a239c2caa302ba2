"""What it costs to hold the seiche of the example closed-tank to 0.3, with the default room."""

import tempfile
from pathlib import Path

from timing import DESIGNS, SYNTH, cost, table

import synth

rows = []
with tempfile.TemporaryDirectory() as folder:
    output = Path(folder) / "out.json"
    for order, options in ((8, []), *((order, ["--seiche", 0.3]) for order in (8, 12, 16))):
        spent = cost(*SYNTH, "design", DESIGNS / "closed-tank.json", "--order", order, *options, "-o", output, repeat=2)
        result = synth.load(output).results["design"]
        figures = [f"{result['worst_in_band']:.4f}", *(f"{result['outside'][key]:.2f}" for key in ("seiche", "octave"))]
        figures.append(f"{result['calming']['long_waves']:.0f}")
        rows.append([" ".join(map(str, ["`--order", order, *options])) + "`", *figures, f"{spent.seconds:.1f}"])
table(["options", "worst in the band", "at the seiche", "in the octave above", "long waves calm in (s)", "s"], rows)
