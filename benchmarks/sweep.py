"""synth sweep against a shell loop, two jobs against one, and memory against the count of cases."""

import shlex
import tempfile

from timing import DESIGNS, SYNTH, cost, table

BUILT, LOOPED = DESIGNS / "simple-final.json", 20


def sweep(design, count, *options):
    with tempfile.TemporaryDirectory() as folder:
        return cost(*SYNTH, "sweep", design, "--vary", f"tank.depth=0.4:0.6:{count}", "-o", folder, *options)


synth = shlex.join(SYNTH)
case = f"{synth} ideal {shlex.quote(str(BUILT))} -q --set tank.depth=0.4$n | {synth} reflection -q"
looped = cost("bash", "-c", f"for n in $(seq {LOOPED}); do {case}; done").seconds / LOOPED
thousand, ten_thousand = (sweep(BUILT, count, "--run", "ideal,reflection") for count in (1000, 10_000))
one, two = (sweep(DESIGNS / "piston.json", 16, "--run", "design", "--jobs", jobs).seconds for jobs in (1, 2))
rows = [
    ["`ideal,reflection`, a case in a shell loop", f"{1000 * looped:.0f} ms"],
    ["the same in a sweep of 1,000", f"{thousand.seconds:.1f} ms, {1000 * looped / thousand.seconds:.0f} times faster"],
    ["16 cases of `design`, two jobs against one", f"{one / two:.2f} times faster"],
    ["largest process, 1,000 and 10,000 cases", f"{thousand.megabytes:.0f} and {ten_thousand.megabytes:.0f} MB"],
]
table(["sweep", "measured"], rows)
