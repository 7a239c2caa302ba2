"""What it costs to hold the seiche of the example closed-tank to 0.3, in the band and for a whole sea."""

import tempfile
from pathlib import Path

from timing import DESIGNS, SYNTH, cost, table

import synth

PEAK_PERIOD = 1.6
OPTIONS = ["--order 8", *(f"--order {order} --seiche 0.3" for order in (8, 12, 16))]
OPTIONS.append(f"{OPTIONS[-1]} --jonswap {PEAK_PERIOD}")

rows = []
with tempfile.TemporaryDirectory() as folder:
    output = Path(folder) / "out.json"
    for options in OPTIONS:
        spent = cost(*SYNTH, "design", DESIGNS / "closed-tank.json", *options.split(), "-o", output, repeat=2)
        result = synth.load(output).results["design"]
        sea = synth.reflection(synth.load(output, {"goal.jonswap": PEAK_PERIOD})).results["reflection"]["sea"]
        figures = [f"{result['worst_in_band']:.4f}", f"{sea:.3f}"]
        figures += [f"{result['outside'][key]:.2f}" for key in ("seiche", "octave")]
        rows.append([f"`{options}`", *figures, f"{result['calming']['long_waves']:.0f}", f"{spent.seconds:.1f}"])
header = ["options", "worst in the band", "whole sea", "at the seiche", "in the octave above"]
table([*header, "long waves calm in (s)", "s"], rows)
