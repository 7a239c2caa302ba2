"""Run an exported controller in a Gerris tank. Each paddle is a velocity on a fixed wall, so waves must be small."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

import synth
from synth.model.rig import Rig

AIR = 0.0012  # of the water's density
_CASE = """{boxes} {links} GfsSimulation GfsBox GfsGEdge {{}} {{
  Global {{
    @include "rig.h"
  }}
  Time {{ iend = {steps} dtmax = {step!r} }}
  Refine {refine}
  VariableTracerVOF T
  InitFraction T ({surface!r} - y)
  PhysicalParams {{ alpha = 1./({air} + (1. - {air})*CLAMP (T, 0., 1.)) }}
  VariablePosition Y T y {surface!r}
  SourceTension T {weight!r} Y
  ProjectionParams {{ tolerance = 1e-4 }}
  ApproxProjectionParams {{ tolerance = 1e-6 }}
  Init {{ istep = 1 }} {{ Clock = advance (sim) }}
}}
"""
_ONE_PROCESS = {"OMPI_MCA_ess_singleton_isolated": "1", "OMPI_MCA_btl": "self", "OMPI_MCA_pml": "ob1"}


class Grid(NamedTuple):
    """Square boxes of 2**level cells a side, three quarters full. The still surface lies in the middle of a cell."""

    depth: float
    level: int = 4

    @property
    def cell(self):
        return self.depth / (0.75 * 2**self.level + 0.5)

    @property
    def box(self):
        return self.cell * 2**self.level

    def fitted(self, length):
        return self.box * np.ceil(length / self.box - 1e-9)


class Record(NamedTuple):
    time: np.ndarray
    command: np.ndarray
    position: np.ndarray
    sensor: np.ndarray
    gauges: np.ndarray  # a row for each


def _case(grid, boxes, steps, step, gravity):
    # A fine grid is needed only near the surface.
    refine = grid.level if grid.level == 4 else f"(fabs (y - 0.25) < 0.125 ? {grid.level} : {grid.level - 1})"
    surface, weight = grid.depth / grid.box - 0.5, -(1 - AIR) * gravity / grid.box
    text = _CASE.format(
        boxes=boxes, links=boxes - 1, steps=steps, step=step, refine=refine, surface=surface, air=AIR, weight=weight
    )
    # "0.*t" tells Gerris that a value is not a constant.
    walls = {
        0: " left = Boundary { BcDirichlet U (far_speed + 0.*t) }",
        boxes - 1: " right = Boundary { BcDirichlet U (paddle_speed*face_motion (y) + 0.*t) }",
    }
    text += "".join(
        f"GfsBox {{ top = Boundary {{ BcDirichlet P 0 BcNeumann V 0 }}{walls.get(i, '')} }}\n" for i in range(boxes)
    )
    return text + "".join(f"{i} {i + 1} right\n" for i in range(1, boxes))


def _hardware(truth):
    rig = Rig.of(truth)
    (pole,) = rig.actuator.response.poles or (0j,)
    return {
        "HINGE_DEPTH": rig.plant.lever_arm if rig.units.paddle == "rad" else 0.0,
        "SENSOR_DISTANCE": rig.plant.sensor_distance,
        "SENSOR_DELAY": rig.actuator.sensor_delay,
        "DRIVE_LAG": (rig.actuator.delay + rig.actuator.hold) * rig.actuator.rate,
        "SERVO_FREQUENCY": abs(pole),
        "SERVO_DAMPING": -pole.real / (abs(pole) or 1),
    }


def run(design, grid, length, duration, gauges, *, truth=None, absorbing=True, far=None, command=None, expected=None):
    """The controller is `design`'s and the hardware `truth`'s.

    The far piston's place and the tables are functions of time.
    """
    rate, gravity = design.actuator.rate, Rig.of(design).water.gravity
    per_tick = int(np.ceil(1 / rate / (0.35 * np.sqrt(grid.cell / gravity))))
    step, boxes = 1 / rate / per_tick, round(length / grid.box)
    steps = round(duration / step)
    settings = _hardware(truth or design) | {"ABSORBING": int(absorbing), "DEPTH": grid.depth, "BOX": grid.box}
    settings |= {
        "ROWS": 2**grid.level,
        "COLUMNS": boxes * 2**grid.level,
        "STEP": step,
        "STEPS": steps,
        "STEPS_A_TICK": per_tick,
    }
    time = step * np.arange(steps + 2)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copy(Path(__file__).with_name("rig.h"), folder)
        (folder / "absorber.h").write_text(synth.export(design, "c", force=True).text)
        (folder / "settings.h").write_text(
            "".join(f"#define {key} {value}\n" for key, value in settings.items())
            + f"static const double gauges[] = {{{', '.join(map(str, gauges))}}};\n"
        )
        np.column_stack([each(time) if each else 0 * time for each in (far, command, expected)]).tofile(
            folder / "inputs.bin"
        )
        (folder / "tank.gfs").write_text(_case(grid, boxes, steps, step, gravity))
        done = subprocess.run(
            ["gerris2D", "tank.gfs"], cwd=folder, env=os.environ | _ONE_PROCESS, capture_output=True, text=True
        )
        if done.returncode:
            raise RuntimeError(f"Gerris failed: {done.stderr[-2000:]}")
        ours, theirs, fault, *columns = np.loadtxt(folder / "record.txt").T
    if fault.any() or np.abs(ours - theirs).max() > step / 20:
        raise RuntimeError("the waves grew until the controller tripped, or until Gerris shortened its step")
    return Record(ours, *columns[:3], np.array(columns[3:]))
