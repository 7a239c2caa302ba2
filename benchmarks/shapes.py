"""synth design at order 8 on the shaped examples, beside a flat one."""

from timing import DESIGNS, SYNTH, cost, table

costs = {
    name: cost(*SYNTH, "design", DESIGNS / f"{name}.json", "--order", 8, repeat=2)
    for name in ("closed-tank", "pit", "sill", "wedge")
}
rows = [
    [f"`{name}`", f"{each.seconds:.1f}", f"{each.seconds / costs['closed-tank'].seconds:.1f}", f"{each.megabytes:.0f}"]
    for name, each in costs.items()
]
table(["example", "s", "times the flat rig", "MB"], rows)
