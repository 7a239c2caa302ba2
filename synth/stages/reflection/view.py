"""Show the result of `reflection` in the terminal."""

from synth.model.rig import Rig
from synth.model.schema import Design
from synth.stages.reflection.result import ReflectionResult
from synth.terminal.facts import outside_facts
from synth.terminal.tables import columns, facts, frequency_columns, heading, number


def show(design: Design, result: ReflectionResult) -> None:
    rig = Rig.of(design)
    heading("Reflection of the measured filter" if result.measured else "Reflection", design)
    titles = {"real": "real", "imag": "imag", "magnitude": "reflection\n|R|", "stroke": "stroke per\nwave height"}
    data = frequency_columns(rig, result.omega) | {title: getattr(result, key) for key, title in titles.items()}
    rows = [
        (
            "worst in band",
            f"{number(result.worst_in_band)} at {rig.frequency_text(result.worst_omega)}",
        ),
        ("RMS in band", number(result.rms_in_band)),
    ]
    if case := result.worst_case:
        data["|R|, worst\ncase"] = case.magnitude
        rows.append(("with the errors", f"{number(case.worst_in_band)} at {rig.corner_text(case.worst_at)}"))
    rows += outside_facts(rig, result.outside)
    if result.sea is not None:
        rows.append(("the goal's whole sea", number(result.sea)))
    if harmonic := result.harmonic:
        data["harmonic\nshed"] = harmonic.magnitude
        wave = f"a wave of amplitude {result.amplitude:g} {rig.units.length}"
        rows.append(
            ("harmonic shed", f"{number(harmonic.worst, 3)} of {wave} at {rig.frequency_text(harmonic.worst_omega)}")
        )
    if result.measured:
        facts([("read", result.measured)])
    columns(data)
    facts(rows)
