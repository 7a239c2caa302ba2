"""Set up, change and run the cases that synth exports for OpenFOAM."""

import re
import resource
import shutil
import subprocess
from pathlib import Path

import numpy as np

import synth
from synth.stages.export import case_folder

_STOCK_OUTLET = "right { alpha alpha.water; waveModel shallowWaterAbsorption; nPaddle 1; }"


def export(design, folder, built=None, **options):
    """Write the case. `built` is another export of the same design, whose library then serves this one too."""
    made = synth.export(design, "openfoam", **options)
    case_folder.save(folder, made.files | {"Allrun": made.text})
    if built:
        shutil.copy(built / "boundary/libabsorber.so", folder / "boundary")
        (folder / "boundary/Allwmake").write_text("#!/bin/sh\n")
    return folder


def edit(case, name, pattern, new):
    text, count = re.subn(pattern, new, (case / name).read_text())
    assert count, pattern
    (case / name).write_text(text)


def set_entries(case, name="system/controlDict", **entries):
    for key, value in entries.items():
        edit(case, name, rf"(?m)^(\s*{key}\s+).*;", rf"\g<1>{value};")


def set_velocity(case, patch, entries):
    edit(case, "0/U", rf"{patch} +{{.*}}", f"{patch} {{ {entries} }}")


def _wave_properties(case, text):
    header = "FoamFile { format ascii; class dictionary; object waveProperties; }"
    (case / "constant/waveProperties").write_text(f"{header}\n{text}\n")


def with_stock_outlet(case):
    set_velocity(case, "right", "type waveVelocity; value uniform (0 0 0);")
    _wave_properties(case, _STOCK_OUTLET)


def with_stock_inlet(case, period, height, ramp):
    """Keep alpha's zero gradient there. With waveAlpha, which fixes it, the run diverged once the echo was back."""
    set_velocity(case, "left", "type waveVelocity; value uniform (0 0 0);")
    _wave_properties(
        case,
        f"left {{ alpha alpha.water; waveModel StokesII; nPaddle 1; waveHeight {height}; waveAngle 0; "
        f"wavePeriod {period}; rampTime {ramp}; activeAbsorption yes; }}",
    )


def with_moving_piston(case, design):
    """Put a piston that moves the mesh at the right end, under the controller that hardware would get."""
    source = case / "piston"
    shutil.copytree(case / "boundary", source, ignore=shutil.ignore_patterns("*.C", "*.so", "lnInclude", "linux*"))
    shutil.copy(Path(__file__).with_name("piston.C"), source)
    shutil.copy(Path(synth.__file__).with_name("openfoam") / "boundary/Allwmake", source)
    (source / "absorber.h").write_text(synth.export(design, "c").text)
    (source / "Make/files").write_text("piston.C\nLIB = $(FOAM_USER_LIBBIN)/libpiston\n")
    subprocess.run(["sh", source / "Allwmake"], check=True, capture_output=True)
    edit(case, "system/controlDict", r'\.so"\)', '.so" "<case>/piston/libpiston.so")')
    set_velocity(case, "right", "type movingWallVelocity; value uniform (0 0 0);")
    (case / "constant/dynamicMeshDict").write_text(
        "FoamFile { format ascii; class dictionary; object dynamicMeshDict; }\n"
        "dynamicFvMesh dynamicMotionSolverFvMesh; motionSolverLibs (fvMotionSolvers);\n"
        "motionSolver displacementLaplacian; diffusivity uniform;\n"
    )
    (case / "0/pointDisplacement").write_text(
        "FoamFile { format ascii; class pointVectorField; object pointDisplacement; }\n"
        "dimensions [0 1 0 0 0 0 0]; internalField uniform (0 0 0); boundaryField { sides { type empty; }\n"
        'left { type fixedValue; value uniform (0 0 0); } "(floor|sky)" { type slip; }\n'
        "right { type piston; value uniform (0 0 0); } }\n"
    )
    edit(case, "system/fvSolution", r"\|pcorr\|", "|pcorr|cellDisplacement.*|")


def run(case, ranks=1):
    return subprocess.run([case / "Allrun", str(ranks)], capture_output=True, text=True)


def cpu_of_run(case):
    """Run a case that must succeed, and return the seconds of CPU that it took."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    done = run(case)
    assert done.returncode == 0, done.stderr
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before


def gauges(case, step=0.02):
    """Return the gauges' positions, even times, and their records."""
    path = case / "gauges.csv"
    positions = np.array(re.findall(r"x=(\S+)", path.read_text()[:5000]), float)
    time, *records = np.loadtxt(path, delimiter=",", skiprows=2, ndmin=2).T
    even = np.arange(time[0], time[-1], step)
    return positions, even, np.array([np.interp(even, time, record) for record in records])
