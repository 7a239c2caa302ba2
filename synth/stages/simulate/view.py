"""Show the result of `simulate` in the terminal."""

from synth.common.in_line import in_line_text
from synth.model.rig import Rig
from synth.model.schema import Design
from synth.stages.simulate.result import SimulateResult
from synth.terminal.facts import read_facts
from synth.terminal.tables import facts, heading, number


def _generation_facts(result: SimulateResult) -> list[tuple[str, str]]:
    if not (found := result.generation):
        return []
    return [("compared", "the waves that leave the paddle, from {:.4g} to {:.4g} s".format(*found.steady))] + [
        (
            f"absorption {name}",
            f"{each.height:.3f} of the target's height, straying from {each.lowest:.3f} to "
            f"{each.highest:.3f}; they differ by {number(each.error, 2)} of its RMS",
        )
        for name, each in (("on", found.absorbing), ("off", found.not_absorbing))
        if each
    ]


def show(design: Design, result: SimulateResult) -> None:
    rig = Rig.of(design)
    heading("Simulation", design)
    length = rig.units.length
    waves = {
        "regular": "regular waves",
        "jonswap": "a JONSWAP sea",
        "pulse": "a pulse",
        "recorded": "a recorded signal",
        "table": f"a table, against a far end that reflects {result.far_reflection or 0:g}",
    }[result.input]
    if result.period:
        waves += f" of period {result.period:.4g} s"
    if result.amplitude:
        waves += f", amplitude {result.amplitude:g} {length}"

    if basin := result.basin:
        waves += f", at {basin.direction:g}°" + (f" with a spread of {basin.spread:g}°" if basin.spread else "")

    def calming(prefix: str) -> str:
        time = getattr(result, f"{prefix}calming_time")
        left = f"{getattr(result, f'{prefix}height_left'):.0%} of the height is left at the end"
        return (
            left
            if time is None
            else f"to a tenth of the height {time:.{0 if time > 100 else 1}f} s after the wavemaker stops"
        )

    rows = [
        ("input", waves),
        (
            "tank",
            f"{result.length:g} {length} long"
            + (" (picked, since the design has no tank.length)" if result.length_picked else ""),
        ),
        (
            "run",
            f"{result.duration:.4g} s at {result.rate:g} Hz; the wavemaker stops at {result.wavemaker_stops:.4g} s",
        ),
        (
            "reflection",
            number(result.reflection, 3)
            + (" over the band" if result.input != "regular" and result.reflection else "")
            + (f", {result.reflection_overall:.3g} over all frequencies" if result.reflection_overall else ""),
        ),
        (
            "paddle peak",
            f"{number(result.paddle_peak, 3)} {length} from rest, {number(result.paddle_peak_speed, 3)} {length}/s",
        ),
    ]
    if basin:
        unequal = f"each loop off by up to {basin.gain_error:.0%} and {1e3 * basin.delay_error:.2g} ms, at random"
        rows += [
            ("counted", f"waves up to {basin.most_angle:g}° from the normal"),
            ("paddles", unequal if basin.gain_error or basin.delay_error else "equal, since no errors are stated"),
            ("calming", f"{result.height_left:.0%} of the height is left at the end"),
        ]
    else:
        rows += [("calming", calming("")), ("with a solid wall", calming("wall_"))]
    if result.input == "table":
        rows = [row for row in rows if row[0] in ("input", "tank", "run", "paddle peak")] + _generation_facts(result)
    if result.inline:
        rows.append(("in line", in_line_text(result.inline)))
    if result.against_clipping:
        text = f"{result.against_clipping:.3f} times the RMS height that plain clipping of stroke and speed leaves"
        rows.append(("at the limits", text))
    if result.height_left == 1 and (result.growth_rate or 0) > 0:
        rows.append(("growth rate", f"{number(result.growth_rate, 3)} 1/s"))
    if worst := result.worst_case:
        figures = f"reflection {number(worst.reflection, 3)}, paddle peak {number(worst.paddle_peak, 3)} {length}"
        rows.append(("with the errors", f"{figures}, at {rig.corner_text(worst.at)}"))
    facts(read_facts(result.understood) + rows)
