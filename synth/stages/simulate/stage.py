"""Define `synth.simulate`."""

import math

import numpy as np

from synth.assess.stability import with_options_and_verdict
from synth.common.arguments import public_stage
from synth.common.nonlinear import amplitude_of
from synth.common.outputs import check_outputs
from synth.common.played import for_each_paddle, read_played
from synth.common.seas import TableChoices
from synth.errors import InputError, require_range
from synth.files.design_file import DesignLike, as_design
from synth.files.records import write_record
from synth.files.text import Output, Roles, Tabular
from synth.model.rig import Rig
from synth.model.rig_units import as_number
from synth.model.schema import Design
from synth.model.stored import with_result
from synth.numerics import Numbers
from synth.public import formerly
from synth.stages.simulate import absorbing, playing
from synth.tank.directional import directions_of
from synth.tank.records import Conditions

_TOGETHER = "these waves meet the row head on, so its paddles are taken to be equal and to move together"


@formerly(recorded="far_travel", stroke_limit="stroke", speed_limit="speed")
@public_stage
def simulate(
    design: DesignLike,
    *,
    regular: float | None = None,
    pulse: bool = False,
    jonswap: float | None = None,
    far_travel: Tabular | None = None,
    play: Tabular | None = None,
    inline: bool = False,
    force: bool = False,
    columns: Roles | None = None,
    decimal: str | None = None,
    far_reflection: float | None = None,
    positions: Numbers | None = None,
    height: float | None = None,
    amplitude: float | None = None,
    gamma: float | None = None,
    direction: float | None = None,
    spread: float | None = None,
    seed: int = 0,
    duration: float | None = None,
    rate: float | None = None,
    stroke: float | str | None = None,
    speed: float | str | None = None,
    acceleration: float | str | None = None,
    sensor_offset: float | str = 0.0,
    sensor_noise: float | str | None = None,
    csv: Output | None = None,
    plot: Output | None = None,
) -> Design:
    """Run the controller in a simulated closed tank. Give one kind of wave, or none for a pulse; in a basin, a sea.

    Args:
        design: A design with a rig and a filter.
        regular: The period of regular waves from the far end.
        pulse: One crest that spans the band.
        jonswap: The peak period of a sea.
        far_travel: A table of time and the far paddle's travel.
        play: A table from `generate` or `probe`, for the absorbing paddle itself to play.
        inline: With `play`, work out the expected reading from the command, as a controller in line does.
        force: With `play`, play a table that does not match the design, as to try it on a rig with faults.
        columns: The table's headers by role, as "travel=Piston" or a mapping.
        decimal: "point" or "comma", where the table leaves that in doubt.
        far_reflection: Of the far end, with `play`; 1 by default.
        positions: Of the gauges in the records, from the paddle that makes the waves. The default is four in mid-tank.
            In a basin that plays a table they may be pairs (x, y), and the default is six around its waves' place.
        height: From crest to trough; for a sea, the significant height. A pulse's crest is half of it.
        amplitude: Half the height, in place of it.
        gamma: JONSWAP's peak enhancement; goal.gamma, or else 3.3, by default.
        direction: In a basin, of the waves, in degrees from the normal.
        spread: In a basin, the standard deviation of a sea's directions; 25 degrees by default.
        seed: Picks the sea's phases and the noise.
        duration: Of the whole run, in seconds.
        rate: The controller's rate in Hz; it sets actuator.rate.
        stroke: The paddle's range from end to end; it sets actuator.stroke.
        speed: Its greatest speed; it sets actuator.speed.
        acceleration: Its greatest acceleration; it sets actuator.acceleration.
        sensor_offset: Added to each reading.
        sensor_noise: The RMS of the noise on each reading; it sets sensor.noise.
        csv: A file for the records.
        plot: A file for a picture of them.

    Returns:
        The design, with the reflection, the paddle's peaks and the time to calm in `results["simulate"]`.

    Example:
        >>> synth.simulate(synth.example("simple-final"), regular=1.0).results["simulate"]["reflection"] < 0.1
        True
    """
    design = as_design(design)
    check_outputs(plot, csv, inputs=(far_travel, play))
    require_range("--duration", duration, 1e-9, 1e9)
    limits = {"stroke": stroke, "speed": speed, "acceleration": acceleration}
    for name, value in limits.items():
        require_range(f"--{name}", None if isinstance(value, str) else value, 1e-9, 1e9)
    require_range("--sensor-noise", None if isinstance(sensor_noise, str) else sensor_noise, 0, 1e9)
    require_range("--seed", seed, 0, 2**63)
    options = {
        "actuator.rate": rate,
        **{f"actuator.{name}": value for name, value in limits.items()},
        "sensor.noise": sensor_noise if design.sensor else None,
    }
    design, notices = with_options_and_verdict(design, options)
    rig = Rig.of(design)
    rig = rig.with_smoothing_in_filter(rig.actuator.rate)
    if rig.has_loop and any((whole * rig.actuator.response).relative_degree < 0 for whole in rig.filters):
        raise InputError("filter and servo have more zeros than poles, so no controller can run them; add poles")
    offset = as_number("--sensor-offset", sensor_offset, "sensor.noise", rig)
    require_range("--sensor-offset", offset, -1e9, 1e9)
    amplitude = amplitude_of(height, amplitude, rig.plant.water.depth)
    conditions = Conditions(offset, rig.sensor_noise or 0.0, seed)
    asked = {"regular": regular, "pulse": pulse or None, "jonswap": jonswap, "recorded": far_travel}
    choices = TableChoices(columns, decimal)
    has_table = play is not None or far_travel is not None
    choices.require_table(has_table, "--far-travel or --play")
    is_head_on = has_table or pulse
    if (direction is not None or spread is not None) and (is_head_on or not rig.paddles):
        raise InputError(
            "--direction and --spread are for --regular or --jonswap in a basin, which has paddle.segments"
        )
    if rig.is_row and is_head_on and play is None:
        notices.append(_TOGETHER)
    if play is not None:
        if any(given is not None for given in (*asked.values(), amplitude, gamma)):
            raise InputError("with --play the table makes the waves; leave out the options for waves from the far end")
        # With no filter nothing uses the expected reading, and the result shows how far off the waves are.
        log = read_played(rig, play, choices, force or not rig.has_loop)
        if rig.is_row and positions and np.ndim(positions) > 1:
            log = for_each_paddle(rig, log)
        notices += [_TOGETHER] if rig.is_row and log.columns["command"].ndim == 1 else []
        result, records = playing.play(
            rig,
            log=log,
            far=1.0 if far_reflection is None else far_reflection,
            duration=duration,
            conditions=conditions,
            plot=plot,
            inline=inline,
            positions=positions,
        )
    elif inline:
        raise InputError("--inline passes on your own software's command; give a table of it with --play")
    elif force:
        raise InputError("--force plays a table that does not match the design; give that table with --play")
    elif far_reflection is not None:
        raise InputError("--far-reflection goes with --play; otherwise the far end is the wavemaker")
    else:
        directions = None
        if rig.paddles and not is_head_on:
            if regular is None and jonswap is None and rig.is_row:
                middle = 2 * math.pi / math.sqrt(math.prod(rig.band_edges))
                asked["jonswap"] = rig.goal.jonswap or float(f"{middle:.2g}")
            directions = directions_of(rig, direction, spread, is_regular=regular is not None)
        if directions and positions:
            raise InputError(
                "a basin's records are of its paddles and sensors; --positions goes with --pulse or --play"
            )
        waves, read = absorbing.excitation(rig, asked, choices, amplitude, gamma, seed)
        result, records = absorbing.absorb(rig, waves, directions, duration, conditions, plot, positions)
        result.understood = read.understood if read else None
        notices += read.warnings if read else []
    result.warnings[:0] = notices
    if csv is not None:
        write_record(csv, records)
    return with_result(design, result, lambda: records)
