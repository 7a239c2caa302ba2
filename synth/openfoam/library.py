"""Write the boundary's library: the fixed sources, the controller, and the numbers that join the two."""

import hashlib
import json
from collections.abc import Sequence
from importlib.resources import files
from importlib.resources.abc import Traversable

import numpy as np

from synth.controller.languages import c
from synth.controller.law import LEGEND
from synth.controller.settings import Settings
from synth.controller.stated_rig import StatedRig
from synth.errors import InputError, Option
from synth.model.rig import Rig
from synth.numerics import rounded_down
from synth.units import unit
from synth.water.flat.flume import Flume
from synth.water.sensors import Gauge

MAX_DELAY_TICKS = 2000  # each is saved for a restart
_SPLINE_TICKS = 1.5  # by which the boundary's interpolation looks ahead
_MAX_STEPS_IN_WAVE = 1000  # a delay that needs more is taken for a slip
_USUAL_STEPS_IN_WAVE = 75  # in the band's shortest wave, from which a delay is advised
_DEPTH_TOLERANCE = 0.03  # setFields may be half a cell out, and this much adds under 0.01 to the reflection


def metres_of(rig: Rig) -> float:
    """Return the metres in the design's unit of length."""
    return unit(rig.units.length).size


def step_limit(rig: Rig) -> float:
    """Return the longest time step that the design's delay allows."""
    assert rig.actuator.rate
    return rig.actuator.total_delay - _SPLINE_TICKS / rig.actuator.rate


def safe_step(rig: Rig) -> float:
    """Return a maxDeltaT that keeps within that, though OpenFOAM may stretch a step by half to land on a writing."""
    return rounded_down(step_limit(rig) / 1.5)


def require_boundary(rig: Rig) -> None:
    """Refuse a rig that a boundary with a column of cells for its gauge would not be."""
    plant = rig.plant
    actuator = rig.actuator
    if not isinstance(plant, Flume):
        raise InputError("an OpenFOAM boundary is upright and stands on a flat floor; design for a piston there")
    if not isinstance(plant.sensor, Gauge):
        raise InputError("an OpenFOAM boundary reads the surface; design for a gauge, with synth new --sensor gauge")
    hardware = {
        "actuator.response": actuator.response.order or actuator.response.zeros or actuator.response.gain != 1,
        "sensor.response": actuator.sensor_response.order or actuator.sensor_response.gain != 1,
        "sensor.rate": actuator.sensor_hold,
    }
    for key in filter(hardware.get, hardware):
        raise InputError(
            f"this filter makes up for {key}, which an OpenFOAM boundary does not have; run ",
            Option("set", f"{key}=null", "design"),
            ", and export that",
        )
    shortest = 2 * np.pi / rig.band_edges[1]
    if step_limit(rig) < shortest / _MAX_STEPS_IN_WAVE:
        delay = rounded_down(shortest / _USUAL_STEPS_IN_WAVE + 1 / (actuator.rate or 1))
        raise InputError(
            f"the delay of {1e3 * actuator.delay:g} ms leaves the solver no time step, since it must be at least the "
            "longest step and one of the controller's samples; run ",
            Option("set", f"actuator.delay={delay:g}", "design"),
            ", and export that",
        )
    if actuator.total_delay * (actuator.rate or 1) > MAX_DELAY_TICKS:
        raise InputError(f"the delay spans over the limit of {MAX_DELAY_TICKS} samples; lower actuator.rate")


def boundary_facts(rig: Rig) -> list[tuple[str, str]]:
    """Return what the export says of the boundary, as names and descriptions."""
    return [
        ("time step", f"at most {step_limit(rig):.3g} s, so set maxDeltaT to {safe_step(rig):g} or less"),
        ("guards", "no limits, fade or self-test, which only hardware needs"),
    ]


def boundary_warnings(rig: Rig) -> list[str]:
    """Return a warning for a gauge that a mesh reads poorly."""
    if min(rig.plant.sensor.distances):
        return []
    return [
        "the gauge is on the boundary, where a mesh reads short waves poorly; for less reflection, design with "
        f"sensor.distance {rounded_down(rig.plant.water.depth / 10):g}, which is a tenth of the depth"
    ]


def texts_in(folder: Traversable, prefix: str = "") -> dict[str, str]:
    """Return every file in one of this package's folders, by its path there."""
    texts: dict[str, str] = {}
    for entry in sorted(folder.iterdir(), key=lambda entry: entry.name):
        name = prefix + entry.name
        texts |= texts_in(entry, f"{name}/") if entry.is_dir() else {name: entry.read_text()}
    return texts


def _constants(rig: Rig, prefix: str, law: str) -> str:
    metres = metres_of(rig)
    wiring = rig.wiring
    depth = metres * rig.plant.water.depth
    per_drive = rig.plant.efficiency / wiring.drive
    constants = [
        ("METRES", metres, "in the design's unit of length"),
        ("STILL_DEPTH", depth, "m"),
        ("DEPTH_TOLERANCE", max(_DEPTH_TOLERANCE * depth, metres * rig.errors.depth), "m"),
        ("SENSOR_PER_METRE", wiring.sensor / metres, "the controller's input for that much elevation"),
        ("MOTION_PER_DRIVE", per_drive, "of the paddle, in the design's units, for a unit of the controller's output"),
        ("SENSOR_DELAY", rig.actuator.sensor_delay, "s; it is a part of the whole delay"),
        ("LOWEST_FREQUENCY", rig.band_edges[0], "of the band, in rad/s"),
        ("BOUNDARY_NAME", f"{prefix}Velocity", "the patch's type"),
        ("GAUGES_NAME", f"{prefix}Gauges", "the function object's type"),
        ("COMMAND_HEADER", wiring.drive_header("command", rig.units.paddle), "in a table"),
        ("EXPECTED_HEADER", wiring.sensor_header("expected", rig.units.sensor), "in a table"),
    ]
    # Comments are left out, so that a saved state outlives a new name for the design.
    digest = hashlib.sha256((law[law.index("#ifndef") :] + repr(constants)).encode()).hexdigest()
    constants.append(("FINGERPRINT", f"export_{digest[:16]}", "by which a saved state is known to be this one's"))
    lines = [f"#define {name} {json.dumps(value)}  // {about}" for name, value, about in constants]
    head = ["// These fit the controller to the solver. Export again to change them.", "#pragma once", ""]
    return "\n".join([*head, *lines, ""])


def library_files(
    rig: Rig, settings: Settings, stated: StatedRig | None, prefix: str, notes: Sequence[str]
) -> dict[str, str]:
    """Return the library's files, by their paths in the case."""
    law = c.write(settings, "absorber", "double", [*notes, "", *LEGEND], stated)
    return texts_in(files(__package__) / "boundary", "boundary/") | {
        "boundary/Make/files": f"boundary.C\ngauges.C\n\nLIB = $(FOAM_USER_LIBBIN)/lib{prefix}\n",
        "boundary/absorber.h": law,
        "boundary/export.H": _constants(rig, prefix, law),
    }


def usage(folder: str, prefix: str) -> str:
    """Return what puts the boundary into another case. `folder` is the export's whole path."""
    return (
        f"// Build it once with {folder}/boundary/Allwmake. Then, in your case's system/controlDict:\n"
        f'libs ("{folder}/boundary/lib{prefix}.so");\n'
        "// In 0/U, for a patch whose other fields are those of a wall:\n"
        f"outlet {{ type {prefix}Velocity; }}\n"
        '// To make waves there too, add a table from synth generate: table "constant/waves.csv";\n'
    )
