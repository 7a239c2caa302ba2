"""Design basins: the worst reflection up to 60°, the time beside the flume's, and the cost of a step in C.

Give the start of a basin's name to run only that one.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from timing import SYNTH, cost, table

import synth
from synth.model.schema import Pressure

FLAPS = {"paddle": {"type": "flap", "hinge_height": 0, "segments": 30}}
BASINS = {
    "`wide-basin`: 30 pistons": {},
    "30 flaps": FLAPS,
    "gauges 0.1 m out, 0.6 m deep": {"sensor.distance": 0.1, "tank.depth": 0.6, "band.from": 0.35},
    "24 flaps, 3 m deep": {**FLAPS, "paddle.segments": 24, "paddle.hinge_height": 1, "tank.depth": 3, "band.to": 0.9},
    "pressure taps": {"sensor": {"type": "pressure", "depth": 0.15}},
    "144 pistons, 57.6 m wide": {"paddle.segments": 144, "tank.width": 57.6},
}
_STEPS = """
#include <math.h>
#include <stdio.h>
#include <time.h>
#include "absorber.h"
int main(void)
{
    static absorber_controller c;
    static double sensors[ABSORBER_PADDLES], commands[ABSORBER_PADDLES], drives[ABSORBER_PADDLES];
    static double wave[300];
    for (int i = 0; i < 300; i++) wave[i] = 0.005 * sin(i * 6.283185307179586 / 300);
    absorber_start(&c);
    const clock_t start = clock();
    for (int tick = 0; tick < 20000; tick++) {
        for (int j = 0; j < ABSORBER_PADDLES; j++) {
            commands[j] = wave[(tick + 7 * j) % 300];
            sensors[j] = READING_PER_METRE * commands[j];
        }
        absorber_inline(&c, sensors, commands, drives);
    }
    printf("%g %d", (double)(clock() - start) / CLOCKS_PER_SEC / 20000, c.fault);
}
"""


def designed(folder, changes):
    synth.save(synth.example("wide-basin", changes), rig := folder / "rig.json")
    flume = cost(*SYNTH, "design", rig, "-q", "--set", "paddle.segments=null", repeat=3)
    basin = cost(*SYNTH, "design", rig, "-q", "-o", folder / "basin.json", repeat=1 if changes else 3)
    results = synth.load(folder / "basin.json").results
    figures, verdict = results["design"]["basin"], results["stability"]["basin"]
    return [
        f"{len(figures['orders'])} of order {max(figures['orders'])}",
        f"{figures['worst']['reflection']:.4f}",
        f"{figures['independent']['reflection']:.2f}",
        "; ".join(results["design"]["problems"]) or f"{verdict['row']['verdict']}, by {verdict['row']['method']}",
        f"{basin.seconds:.0f} s, {basin.megabytes:.0f} MB",
        f"{basin.seconds / flume.seconds:.1f}",
    ]


def step_in_c(folder):
    """Return the seconds of a step, in line, of the last basin that was designed."""
    made = synth.export(folder / "basin.json", "c", inline=True)
    (folder / "absorber.h").write_text(made.text)
    (folder / "main.c").write_text(_STEPS)
    # A reading that showed nothing of the commands' waves would be a fault.
    scale = 1e4 if isinstance(synth.load(folder / "basin.json").sensor, Pressure) else 1
    subprocess.run(
        ["gcc", "-O2", f"-DREADING_PER_METRE={scale}", "main.c", "-o", "main", "-lm"], cwd=folder, check=True
    )
    seconds, fault = subprocess.run([folder / "main"], capture_output=True, check=True).stdout.split()
    assert not int(fault), f"the controller stopped with fault {int(fault)}"
    return [f"{made.report['inline']['change']:.1%}", f"{1e6 * float(seconds):.0f} µs"]


def by_cores(folder):
    """Return the seconds of each command for `wide-basin`, on one core and on all."""
    synth.save(synth.example("wide-basin"), file := folder / "wide.json")
    commands = {
        "design": ["-o", file],
        "stability": [],
        "export --inline": ["--format", "c"],
        "plot": ["-o", folder / "wide.png"],
    }
    for name, options in commands.items():
        words = [*SYNTH, *name.split(), file, "-q", *options]
        one, every = (cost("env", f"SYNTH_CORES={cores}", *words, repeat=2).seconds for cores in ("1", ""))
        yield [f"`{name}`", f"{one:.1f}", f"{every:.1f}", f"{one / every:.2f}"]


with tempfile.TemporaryDirectory() as scratch:
    table(["command", "one core (s)", "all (s)", "speed-up"], list(by_cores(Path(scratch))))
    rows = []
    for name, changes in BASINS.items():
        if name.startswith(tuple(sys.argv[1:]) or ""):
            rows.append([name, *designed(Path(scratch), changes), *step_in_c(Path(scratch))])
            print(*rows[-1], file=sys.stderr)
    header = ["basin", "filters", "worst", "independent", "unequal row", "design", "times the flume's"]
    table([*header, "change in line", "step in C"], rows)
