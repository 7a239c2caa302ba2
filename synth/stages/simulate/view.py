"""Show the result of `simulate` in the terminal."""

from synth.assess.in_line import in_line_text
from synth.model.rig import Rig
from synth.model.schema import Design
from synth.stages.simulate.result import SimulateResult
from synth.terminal.facts import WITH_ERRORS, read_facts
from synth.terminal.tables import facts, heading, number


def _generation_facts(result: SimulateResult) -> list[tuple[str, str]]:
    if not (generation := result.generation):
        return []
    source = "paddle" if result.across is None else "row"
    return [("compared", "the waves that leave the {}, from {:.4g} to {:.4g} s".format(source, *generation.steady))] + [
        (
            f"absorption {name}",
            f"{leaving.height:.3f} times as high as asked "
            f"({leaving.lowest:.3f} to {leaving.highest:.3f} over the run); "
            f"RMS error of the surface {leaving.error or 0:.1%}",
        )
        for name, leaving in (("on", generation.absorbing), ("off", generation.not_absorbing))
        if leaving
    ]


def _mid_tank_facts(result: SimulateResult) -> list[tuple[str, str]]:
    if not result.reflection_overall:
        return []
    return [("seen from mid-tank", f"{result.reflection_overall:.3g} of all waves, after friction on the way")]


def show(design: Design, result: SimulateResult) -> None:
    rig = Rig.of(design)
    heading("Simulation", design)
    length = rig.units.length
    waves = {
        "regular": "regular waves",
        "jonswap": "a JONSWAP sea",
        "pulse": "a pulse",
        "recorded": "a table of the far paddle's travel",
        "table": f"a table, against a far end that reflects {result.far_reflection or 0:.0%}",
    }[result.input]
    if result.period:
        waves += f" of period {result.period:.4g} s"
    if result.amplitude:
        waves += f", {'significant ' if result.input == 'jonswap' else ''}height {2 * result.amplitude:g} {length}"

    if basin := result.basin:
        waves += f", at {basin.direction:g}°" + (f" with a spread of {basin.spread:g}°" if basin.spread else "")

    def calming(prefix: str) -> str:
        time = getattr(result, f"{prefix}calming_time")
        share = getattr(result, f"{prefix}height_left")
        left = "not known" if share is None else f"{share:.0%} of the height is left at the end"
        return (
            left
            if time is None
            else f"to a tenth of the height {time:.{0 if time > 100 else 1}f} s after the waves stop"
        )

    rows = [
        ("waves", waves),
        (
            "tank",
            f"{result.length:g} {length} long"
            + (" (picked, since the design has no tank.length)" if result.length_picked else ""),
        ),
        (
            "run",
            f"{result.duration:.4g} s at {result.rate:g} Hz; the waves stop at {result.wavemaker_stops:.4g} s",
        ),
        (
            "reflection",
            number(result.reflection, 3)
            + (" of the waves in the band" if result.input != "regular" and result.reflection else ""),
        ),
        *_mid_tank_facts(result),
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
        ]
    rows += [("calming", calming("")), ("with a solid wall", calming("wall_"))]
    if result.input == "table":
        rows = [row for row in rows if row[0] in ("waves", "tank", "run", "paddle peak")] + _generation_facts(result)
    if result.inline:
        rows.append(("in line", in_line_text(result.inline)))
    if result.against_clipping:
        text = f"the waves are {result.against_clipping:.3f} times as high as if stroke and speed were just clipped"
        rows.append(("at the limits", text))
    if result.height_left == 1 and (result.growth_rate or 0) > 0:
        rows.append(("growth rate", f"{number(result.growth_rate, 3)} 1/s"))
    if worst := result.worst_case:
        figures = f"reflection {number(worst.reflection, 3)}, paddle peak {number(worst.paddle_peak, 3)} {length}"
        rows.append((WITH_ERRORS, f"{figures}, at {rig.corner_text(worst.at)}"))
    facts(read_facts(result.understood) + rows)
