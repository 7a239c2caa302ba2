"""Show the rig that a design describes, and its filter."""

import msgspec

from synth.model import convert
from synth.model.schema import Design
from synth.terminal.tables import facts, filter_facts, heading


def _abridged(value: object) -> str:
    if isinstance(value, list | tuple) and len(value) > 8:
        return f"({len(value)} of them)"
    if isinstance(value, float):
        return repr(float(f"{value:.6g}"))
    return value if isinstance(value, str) and value.isalpha() else msgspec.json.encode(value).decode()


def show_rig(design: Design) -> None:
    heading(f"Design in {convert.units_of(design).length}" if design.tank else "Design", design)
    rows = []
    for key in ("tank", "paddle", "sensor", "actuator", "wiring", "errors", "goal"):
        section = msgspec.to_builtins(getattr(design, key)) or {}
        parts = [value if name == "type" else f"{name} {_abridged(value)}" for name, value in section.items()]
        if parts:
            rows.append((key, ", ".join(parts)))
    if design.band:
        rows.append(("band", f"{design.band.start:g} to {design.band.end:g} {design.band.unit}"))
    facts(rows + filter_facts(design))
