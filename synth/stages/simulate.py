from dataclasses import replace

from synth.errors import InputError, require_range
from synth.files.design_file import replaced
from synth.files.results import with_result
from synth.files.rig import Rig
from synth.files.schema import Design
from synth.files.text import Output, Readable
from synth.stages import absorbing, playing
from synth.stages.outputs import check_outputs
from synth.stages.trial_plan import Conditions


def simulate(
    design: Design,
    *,
    regular: float | None = None,
    pulse: bool = False,
    jonswap: float | None = None,
    recorded: Readable | None = None,
    play: Readable | None = None,
    far_reflection: float | None = None,
    amplitude: float | None = None,
    gamma: float | None = None,
    seed: int = 0,
    duration: float | None = None,
    rate: float | None = None,
    stroke_limit: float | None = None,
    speed_limit: float | None = None,
    sensor_offset: float = 0.0,
    sensor_noise: float = 0.0,
    csv: Output | None = None,
    plot: Output | None = None,
) -> Design:
    """Switch the absorber on in a closed tank with a wavemaker at its far end, and add what happens.

    The waves are `regular` or `jonswap` (each a period), `recorded` (a table of the wavemaker's travel) or a
    pulse. `rate` sets actuator.rate. `stroke_limit` is end to end, with the paddle at rest in the middle.
    `csv` and `plot` name files for the records.
    """
    check_outputs(plot, csv, inputs=(recorded, play))
    design, notices = (design, []) if rate is None else replaced(design, {"actuator.rate": rate})
    rig = Rig.of(design)
    if rig.has_loop and rig.loop.rational.relative_degree < 0:
        raise InputError("filter and servo have more zeros than poles, so no controller can run them; add poles")
    for option, value in (("--duration", duration), ("--stroke-limit", stroke_limit), ("--speed-limit", speed_limit)):
        require_range(option, value, 1e-9, 1e9)
    require_range("--sensor-offset", sensor_offset, -1e9, 1e9)
    require_range("--sensor-noise", sensor_noise, 0, 1e9)
    require_range("--seed", seed, 0, 2**63)
    limits = rig.actuator.limits
    limits = limits._replace(stroke=stroke_limit or limits.stroke, speed=speed_limit or limits.speed)
    rig = replace(rig, actuator=replace(rig.actuator, limits=limits))
    conditions = Conditions(sensor_offset, sensor_noise, seed)
    asked = {"regular": regular, "pulse": pulse or None, "jonswap": jonswap, "recorded": recorded}
    if play is not None:
        if any(each is not None for each in (*asked.values(), amplitude, gamma)):
            raise InputError("with --play the table makes the waves; leave out the options for waves from the far end")
        result = playing.play(
            rig, play, 1.0 if far_reflection is None else far_reflection, duration, conditions, csv, plot
        )
    elif far_reflection is not None:
        raise InputError("--far-reflection goes with --play; otherwise the far end is the wavemaker")
    else:
        waves, notes = absorbing.excitation(rig, asked, amplitude, gamma, seed)
        result, notices = absorbing.absorb(rig, waves, duration, conditions, csv, plot), notices + notes
    result.warnings[:0] = notices
    return with_result(design, result)
