"""Show the result of `measure` in the terminal."""

from typing import Any

import numpy as np

from synth.assess.lateral_modes import design_angle
from synth.model.rig import Rig
from synth.model.schema import Design
from synth.stages.measure.result import AngleRow, BoundWaveFigures, MeasureResult, Statistics, WaveFigures
from synth.terminal.tables import MAX_ROWS, columns, console, facts, heading, number

Rows = list[tuple[str, str]]

_GAUGES_IN_TABLE = 8
_FIGURES = {
    "hm0": "Hm0, {length}",
    "tp": "Tp, s",
    "tm10": "Tm-1,0, s",
    "tm01": "Tm01, s",
    "tm02": "Tm02, s",
    "waves": "waves",
    "hmean": "mean height, {length}",
    "h13": "H1/3, {length}",
    "h2": "H2%, {length}",
    "hmax": "Hmax, {length}",
    "t13": "T1/3, s",
    "crest": "highest crest, {length}",
    "skewness": "skewness",
    "asymmetry": "asymmetry",
}
_LEFT_IN = {
    "negligible": "too small to matter",
    "few gauges": "left in, since two gauges cannot tell them from free waves",
    "spacing": "left in, since these gauges cannot tell them from free waves",
    "not found": "none were taken out, since the gauges do not show those that such waves have in real water",
    "too steep": "left in, since the waves are too near breaking",
    "not asked": "left in, as --linear asks",
}


def _is_of_paddle(result: MeasureResult) -> bool:
    return result.method == "log" or bool(result.of_paddle)


def _by_frequency(rig: Rig, result: MeasureResult) -> None:
    sizes = np.asarray(result.incident)
    strong = np.flatnonzero(sizes > 0.03 * np.nanmax(sizes, initial=0))
    arriving, leaving = ("arriving", "sent back") if result.method == "log" else ("incident", "reflected")
    titles = {
        "frequency": "f\nHz",
        "incident": f"{arriving}\namplitude, {rig.units.length}",
        "reflected": f"{leaving}\namplitude, {rig.units.length}",
        "magnitude": "reflection,\nmeasured",
    }
    data = {title: getattr(result, key)[strong] for key, title in titles.items()}
    if rig.has_loop and _is_of_paddle(result) and not (result.by_angle or result.directional):
        data["reflection,\npredicted"] = np.abs(rig.loop.reflection(result.omega[strong]))
    columns(data, most=MAX_ROWS)


def _reflection_facts(result: MeasureResult) -> Rows:
    if result.reflection is None and result.method in ("gauge", "solitary"):
        return [("reflection", "not known; one gauge reads the incident and the reflected waves together")]
    whose = (
        "the paddle's" if _is_of_paddle(result) else "that of the model or end that the incident waves travel toward"
    )
    span = f" from {result.band[0]:.3g} to {result.band[1]:.3g} Hz" if result.band else ""
    rows = [("reflection", f"{number(result.reflection, 3)}{span}; it is {whose}")]
    if result.method != "solitary":
        of_main = f"{number(result.main_reflection, 3)} at " if result.band else ""
        rows.append(("main wave", f"{of_main}{result.main_frequency:.4g} Hz"))
    if masked := ", ".join(f"{start:.3g} to {end:.3g}" for start, end in (result.masked or [])[:6]):
        rows.append(("left out", f"{masked} Hz, where the gauges' spacing cannot tell the two waves apart"))
    return rows


def _by_angle(rig: Rig, rows: list[AngleRow]) -> None:
    table: dict[str, list[Any]] = {
        "angle from\nthe normal": [f"{row.low:g}° to {row.high:g}°" for row in rows],
        "share of the\narriving energy": [f"{row.share:.1%}" for row in rows],
        "reflection,\nof all waves": [row.reflection for row in rows],
        "of those\nin the band": [row.in_band for row in rows],
    }
    console().print()
    columns(table)
    facts([("counted", f"the other figures are of the waves up to {design_angle(rig):g}°, the design's angle")])


def _direction_facts(result: MeasureResult, length: str) -> Rows:
    if result.direction is None:
        return []
    spread = f"with a spread of {result.spread:.1f}°" if result.spread else "long-crested"
    return [
        (
            "incident waves",
            f"Hm0 {number(result.incident_hm0)} {length}, with a peak period of {number(result.peak_period)} s",
        ),
        ("direction", f"{result.direction:z.1f}°, {spread}"),
        *(
            (
                f"sea {index}",
                f"{sea.direction:z.1f}°, spread {sea.spread:.1f}°, Hm0 {sea.hm0:.3g} {length}, Tp {sea.tp:.3g} s",
            )
            for index, sea in enumerate(result.systems or (), 1)
        ),
    ]


def _height_facts(result: MeasureResult, length: str) -> Rows:
    amplitude = result.incident_amplitude or 0.0
    if result.method == "solitary":
        echo = f", and its echo {number(result.reflected_amplitude)} {length}" if result.reflected_amplitude else ""
        full = result.statistics and result.statistics.full_scale
        at_scale = f"; {number(amplitude * full.scale)} {length} at full scale" if full else ""
        return [("solitary wave", f"{number(amplitude)} {length} high{echo}{at_scale}")]
    if result.method == "log":
        echoes = f"Hm0 {number(result.incident_hm0)} {length}, with a peak period of {number(result.peak_period)} s"
        return [("back at the paddle", f"{echoes}; these are not the test's incident waves")]
    if result.method == "traverse":
        return [("incident height", f"{number(2 * amplitude)} {length}")]
    if result.statistics or result.incident_hm0 is None:
        return []
    # Only a result that an earlier release stored comes here, since it has no statistics.
    peak = f"a peak period of {number(result.peak_period)} s"
    return [("incident waves", f"Hm0 {number(result.incident_hm0)} {length}, with {peak}")]


def _bound_facts(bound: BoundWaveFigures, result: MeasureResult, length: str) -> Rows:
    taken_out = f"taken out; with them the reflection would read {number(bound.linear_reflection, 3)}"
    rows = [("bound waves", _LEFT_IN.get(bound.status, taken_out))]
    if bound.free_harmonic is not None:
        share = bound.free_harmonic / (result.incident_amplitude or np.nan)
        rows.append(
            ("free second harmonic", f"{2 * bound.free_harmonic:.2g} {length} high, or {share:.1%} of the waves")
        )
    if bound.free_long_waves is not None:
        rows.append(("free long waves", f"{bound.free_long_waves:.2g} {length} RMS, whichever way they travel"))
    return rows


def _figures_table(title: str, incident: WaveFigures | None, gauges: list[WaveFigures], length: str) -> None:
    records = {"incident": incident} if incident else {}
    records |= {f"gauge {index}": figures for index, figures in enumerate(gauges[:_GAUGES_IN_TABLE], 1)}

    def cell(figures: WaveFigures, name: str) -> object:
        value = getattr(figures, name)
        return f"{value:z.2f}" if name in ("skewness", "asymmetry") and value is not None else value

    names = [name for name in _FIGURES if any(getattr(figures, name) is not None for figures in records.values())]
    cells = {header: [cell(figures, name) for name in names] for header, figures in records.items()}
    console().print()
    columns({title: [_FIGURES[name].format(length=length) for name in names], **cells}, text=[title])
    if len(gauges) > _GAUGES_IN_TABLE:
        console().print(f"{_GAUGES_IN_TABLE} of {len(gauges)} gauges; the design file has them all", style="dim")


def _show_statistics(statistics: Statistics, length: str) -> None:
    _figures_table("in the tank", statistics.incident, statistics.gauges, length)
    if full := statistics.full_scale:
        _figures_table(f"at full scale, {full.scale:g}:1", full.incident, full.gauges, length)
    start, end = statistics.window
    span = f", and {statistics.range[0]:.2g} to {statistics.range[1]:.3g} Hz" if statistics.range else ""
    rows = [("statistics of", f"{start:.5g} to {end:.5g} s{span}")]
    if few := [_FIGURES[name].rpartition(", ")[0] for name in statistics.too_few_for if name in _FIGURES]:
        rows.append(("too few waves", f"for a steady {', '.join(few)}; a longer record scatters less"))
    facts(rows)


def show(design: Design, result: MeasureResult) -> None:
    rig = Rig.of(design)
    length = rig.units.length
    heading("Measured waves" if result.reflection is None else "Measured reflection", design)
    facts([("read", result.understood)])
    if result.band:
        _by_frequency(rig, result)
    if result.by_angle:
        _by_angle(rig, result.by_angle)
    rows = _reflection_facts(result) + _height_facts(result, length) + _direction_facts(result, length)
    rows += _bound_facts(result.bound_waves, result, length) if result.bound_waves else []
    if result.residual is not None:
        fitted = "no free wave" if result.spread else "neither of the two waves"
        rows.append(("residual", f"{result.residual:.1%} of what the gauges read is {fitted}"))
    facts(rows)
    if result.statistics and result.method != "solitary":
        _show_statistics(result.statistics, length)
