"""Show the result of `design` in the terminal."""

from msgspec.structs import astuple

from synth.assess.stability_result import StabilityResult
from synth.model.rig import Rig
from synth.model.schema import Design
from synth.model.stored import result_of
from synth.stages.design.result import Calming, DesignResult
from synth.terminal.facts import WITH_ERRORS, margin_facts, outside_facts, read_facts, round_trip_text, verdict_line
from synth.terminal.tables import console, facts, filter_facts, heading, number

_LIMITS = {"room": "gain and delay margins"}  # whose stored names are not their words


def _reflection_facts(rig: Rig, result: DesignResult) -> list[tuple[str, str]]:
    with_errors = f", {WITH_ERRORS}" if any(astuple(result.errors)) else ""
    rows = [("worst reflection in the band", number(result.worst_in_band, 3))]
    if result.goal == "energy":
        rows.insert(0, ("reflection of the whole sea", number(result.reached, 3) + with_errors))
    elif with_errors:
        rows.append((WITH_ERRORS, number(result.reached, 3)))
    return rows + outside_facts(rig, result.outside)


def _calming_text(rig: Rig, seconds: float | None, omega: float) -> str:
    if seconds is None:
        return f"never, at {rig.frequency_text(omega)}"
    time = f"{seconds:.3g} s" if seconds < 600 else f"{seconds / 60:,.0f} minutes"
    return f"to a tenth of their height in {time}; the slowest is at {rig.frequency_text(omega)}"


def _calming_facts(rig: Rig, calming: Calming | None) -> list[tuple[str, str]]:
    if not calming:
        return [("calming", "not known without tank.length")]
    kinds = ("long", calming.long_waves, calming.long_omega), ("short", calming.short_waves, calming.short_omega)
    return [(f"{name} waves calm", _calming_text(rig, seconds, omega)) for name, seconds, omega in kinds if omega]


def _trade_text(result: DesignResult) -> str:
    if not (was := result.untraded):
        return "nothing"
    gain = f"{was.gain_up:.3g}" if was.gain_up else "over 100"
    return (
        f"--trade 0 would reflect {number(was.reached, 3)} and not {number(result.reached, 3)}, but "
        f"{number(was.octave, 3)} in the octave above, and would oscillate at {gain} times its gain"
    )


def _limit_facts(result: DesignResult, verdict: StabilityResult) -> list[tuple[str, str]]:
    limits = result.limits
    with_errors = any(astuple(result.errors))
    margin = number(verdict.margin, 3) + (f", or {number(result.margin, 3)} with the errors" if with_errors else "")
    max_round_trip = 1 if verdict.closed_tank else limits.round_trip
    rows = [
        ("stability margin", f"{margin} (0 oscillates; at least {limits.margin:g} is asked)"),
        ("round-trip gain", f"{round_trip_text(result.round_trip)} (limit {max_round_trip:g})"),
        (
            "maximum paddle travel",
            f"{number(result.travel, 3)} times what the longest wave needs (limit {limits.travel:g})",
        ),
        ("traded for safety", _trade_text(result)),
    ]
    if result.limit:
        qualifier = " with the errors" if with_errors else ""
        rows.append(
            ("with many more poles", f"it would reflect about {result.limit:.2g}{qualifier}, if nothing is traded")
        )
    held = [
        f"its {_LIMITS.get(eased.limit, eased.limit.replace('_', ' '))}: "
        f"it would reflect about {eased.gain:.0%} less with {eased.change}"
        for eased in result.held_back
    ]
    texts = held or ["no limit that an option can relax"]
    return rows + [("" if index else "held back by", text) for index, text in enumerate(texts)]


def _show_basin(design: Design, rig: Rig, result: DesignResult, verdict: StabilityResult) -> None:
    from synth.assess.lateral_modes import wave_text
    from synth.assess.verdict import row_text
    from synth.terminal.basin import show_verdict

    assert result.basin and verdict.basin
    basin = result.basin
    heading(f"Filters of order {max(basin.orders)} for {rig.paddles} paddles", design)
    show_verdict(verdict.basin, row_text(verdict.basin.row) if verdict.basin.row else None)
    rows = [(f"worst reflection up to {basin.angle:g}°", wave_text(rig, basin.worst))]
    if result.goal == "energy":
        rows.append(("of the whole sea, head on", number(result.reached, 3)))
    elif any(astuple(result.errors)):
        rows.append((WITH_ERRORS, number(result.reached, 3)))
    rows.append(("with independent paddles", wave_text(rig, basin.independent)))
    rows.append(
        (
            "the paddles are too wide",
            f"from {rig.frequency_text(basin.spurious_omega)} at {basin.angle:g}°, where they shed spurious waves",
        )
    )
    console().print()
    facts(read_facts(result.understood) + rows)


def show(design: Design, result: DesignResult) -> None:
    rig = Rig.of(design)
    if "stability" not in design.results:  # it was removed by hand
        heading(f"Filter of order {result.order}", design)
        return facts([*_reflection_facts(rig, result), ("verdict", "none is stored; run synth stability")])
    verdict = result_of(design, "stability", StabilityResult)
    if result.basin:
        return _show_basin(design, rig, result, verdict)
    closed = verdict.closed_tank
    heading(f"Filter of order {result.order}", design)
    verdict_line("in a semi-infinite flume", verdict.verdict)
    if closed:
        verdict_line("in the closed tank", closed.verdict)
    facts(
        read_facts(result.understood)
        + _reflection_facts(rig, result)
        + _calming_facts(rig, result.calming)
        + margin_facts((closed or verdict).margins)
        + _limit_facts(result, verdict)
    )
    console().print()
    facts(filter_facts(design))
