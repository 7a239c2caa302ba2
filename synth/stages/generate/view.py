"""Show the result of `generate` in the terminal."""

from synth.model.rig import Rig
from synth.model.schema import Design
from synth.stages.generate.result import GenerateResult
from synth.terminal.facts import demands_table, read_facts
from synth.terminal.tables import facts, heading, number

_KINDS = {
    "regular": "regular, of period {period} and height {height}",
    "jonswap": "a JONSWAP sea of peak period {period} and significant height {height}",
    "spectrum": "a tabulated sea of peak period {period} and significant height {height}",
    "focused": "a focused group of peak period {period}, whose crest is half of {height}",
    "recorded": "a record of main period {period}, {height} from highest crest to lowest trough",
}


def show(design: Design, result: GenerateResult) -> None:
    heading("Generated waves", design)
    length = Rig.of(design).units.length
    waves = _KINDS[result.input].format(period=f"{result.period:.4g} s", height=f"{result.height:.4g} {length}")
    start, end = result.steady
    rows = [
        *read_facts(result.understood),
        ("waves", waves),
        (
            "where and when",
            f"{result.at:g} {length} from the paddle, "
            + (f"from {start:.4g} to {end:.6g} s" if start < end else f"at {start:g} s"),
        ),
        ("highest wave", f"{number(result.highest_wave, 3)} {length}"),
        (
            "table",
            f"{result.duration:.6g} s at {result.rate:g} Hz, from {result.start:g} s, with waves from "
            f"{result.range[0]:.3g} to {result.range[1]:.3g} Hz",
        ),
    ]
    if result.misfit is not None:
        rows.append(("misses the record by", f"{result.misfit:.1%} of its RMS"))
    if second := result.second_order:
        rows += [
            (
                "second order",
                f"takes {number(second.stroke, 3)} {length} of stroke by itself, above {second.cutoff:.3g} Hz",
            ),
            ("left below that", f"free long waves of {number(second.free_long_waves, 2)} {length} RMS"),
            ("expected omits", second.omits),
        ]
    if result.long_waves_shed:
        rows.append(("absorbing sheds", f"free long waves of {number(result.long_waves_shed, 2)} {length} RMS"))
    facts([*rows, *((f"for {solver}", text) for solver, text in (result.solvers or {}).items())])
    needed = f"needed, absorbing {result.reflection:g}" if result.reflection else "needed by the drive"
    demands_table(length, {"paddle": result.paddle, needed: result.needed, "limit": result.limits})
    if result.largest_height:
        facts([("largest height that fits", f"{result.largest_height:g} {length}")])
