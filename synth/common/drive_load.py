"""Warn of loads on a drive that its figures for the waves do not show."""

from synth.model.rig import Rig
from synth.numerics import three_digits


def load_warnings(rig: Rig, top: float, peak_load: float | None) -> list[str]:
    """Return the warnings for waves up to the frequency `top`, which put this load on the drive."""
    if not (drive := rig.drive_load):
        return []
    warnings = []
    if drive.back_resonance <= top:
        warnings.append(
            f"the water behind the paddle resonates at {rig.frequency_text(drive.back_resonance)}, where only friction "
            "bounds its load; shorten paddle.back, or put a beach there"
        )
    if peak_load is not None and peak_load <= rig.load_limit < peak_load + abs(drive.hydrostatic):
        warnings.append(
            f"the waves fit actuator.load only if a spring or a counterweight bears the still water's "
            f"{three_digits(drive.hydrostatic)} {rig.units.drive_load}"
        )
    return warnings
