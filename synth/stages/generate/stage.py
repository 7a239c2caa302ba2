"""Define `synth.generate`."""

from typing import TYPE_CHECKING, Any

from synth.common.arguments import public_stage
from synth.common.frequencies import table_rate
from synth.common.outputs import check_outputs
from synth.common.seas import TableChoices
from synth.errors import InputError
from synth.files.design_file import DesignLike, as_design, with_options
from synth.files.records import write_record
from synth.files.text import Output, Roles, Tabular
from synth.model.rig import Rig
from synth.model.schema import Design
from synth.model.stored import with_result
from synth.model.wiring import wiring_keys
from synth.numerics import Numbers
from synth.public import formerly
from synth.stages.generate.columns import records_of
from synth.stages.generate.kinds import at_model_scale, by_peak_periods
from synth.stages.generate.options import RunRecord, WaveOptions, as_tuple
from synth.stages.generate.solver_files import instructions, require_describable, write_for_solvers
from synth.stages.generate.table import table_for

if TYPE_CHECKING:
    from synth.files.spectra.series import Moment


def _rectangle(area: Any) -> Any:
    if area is not None and not (len(area) == 2 and all(isinstance(ends, tuple) for ends in area)):
        raise InputError("--area takes two ranges: X1:X2 from the paddles, and then Y1:Y2 across the basin")
    return area


@formerly(recorded="elevation", reflection="far_reflection")
@public_stage
def generate(
    design: DesignLike,
    *,
    regular: float | Numbers | None = None,
    jonswap: float | Numbers | None = None,
    tma: float | Numbers | None = None,
    pierson_moskowitz: float | Numbers | None = None,
    solitary: bool = False,
    stream_function: bool = False,
    spectrum: Tabular | None = None,
    elevation: Tabular | None = None,
    command: Tabular | None = None,
    correct: Any = None,
    positions: Numbers | None = None,
    calibration: Any = None,
    columns: Roles | None = None,
    decimal: str | None = None,
    time: "Moment | None" = None,
    scale: float | str | None = None,
    window: Numbers | None = None,
    energy_period: bool = False,
    height: float | Numbers | None = None,
    gamma: float | Numbers | None = None,
    focus: float | None = None,
    at: float = 0.0,
    direction: float | Numbers | None = None,
    spread: float | Numbers | None = None,
    area: Numbers | None = None,
    duration: float | None = None,
    ramp: float | None = None,
    seed: int = 0,
    span: Numbers | None = None,
    second_order: bool = False,
    cutoff: float | None = None,
    far_reflection: float = 0.0,
    rate: float | None = None,
    invert: bool | None = None,
    sensor_scale: float | str | None = None,
    drive_scale: float | str | None = None,
    csv: Output | None = None,
    dualsphysics: Output | None = None,
    olaflow: Output | None = None,
    plot: Output | None = None,
) -> Design:
    """Make the table that drives the paddle as a wavemaker.

    The first four kinds of wave may be lists, and may be given together, with a height for each in this order.

    Args:
        design: A design with a rig; it needs no filter.
        regular: The period of regular waves.
        jonswap: The peak period of a JONSWAP sea.
        tma: The same for a TMA sea, which is JONSWAP's in finite depth.
        pierson_moskowitz: The same for a Pierson-Moskowitz sea.
        solitary: Make one solitary wave.
        stream_function: Make the regular waves of permanent form, by the stream function.
        spectrum: A table of frequency with spectral density, or with amplitude and perhaps phase; or a buoy's file.
        elevation: A table of time and elevation, to be reproduced.
        command: A table of time and your own signal for the drive, to which the expected reading is added.
        correct: The gauges' record of a run of these waves, or of those in the design's last result, to correct by.
        positions: Of those gauges, from the paddle.
        calibration: A factor for each of them, or one for all. For volts or counts, give text such as "25mm/V".
        columns: The table's headers by role, as "elevation=WG1" or a mapping. With `correct`, the record's gauges.
        decimal: "point" or "comma", where the table leaves that in doubt.
        time: Which of a file's spectra, by date and time or by number from 1. The default is the highest sea.
        scale: How many times larger the sea is than its model. It shrinks a table, or else the periods and heights.
        window: The first and last second to use of a record, on its own clock.
        energy_period: The period of a named sea is its energy period Tm-1,0, and not its peak period.
        height: From crest to trough; for a sea, the significant height.
        gamma: JONSWAP's peak enhancement; goal.gamma, or else 3.3, by default.
        focus: The time at which a sea's waves gather into one crest.
        at: The distance from the paddle at which the waves are specified.
        direction: In a basin, of the waves, in degrees from the normal toward greater y; one for each kind, or for all.
        spread: In a basin, the standard deviation of a sea's directions, in degrees.
        area: In a basin, where those waves are to be right, as ((X1, X2), (Y1, Y2)).
        duration: In seconds, with both ramps.
        ramp: The seconds taken to start, and to stop.
        seed: Picks a sea's random phases.
        span: The lowest and highest wave to make, in the band's unit.
        second_order: Add the motion that cancels free harmonics and long waves.
        cutoff: The lowest frequency of that motion, in Hz.
        far_reflection: The share of the waves that the far end sends back; the limits must leave room to absorb it.
        rate: The controller's rate in Hz; it sets actuator.rate.
        invert: Whether the drive counts motion toward the water as positive; it sets wiring.invert.
        sensor_scale: The signal per unit of the reading, as 20 or "20V/m"; it sets wiring.sensor_scale.
        drive_scale: The signal per unit of the paddle's motion, as "8000steps/m"; it sets wiring.drive_scale.
        csv: A file for the table. One that ends in .npz is written as NumPy's archive.
        dualsphysics: A file for the paddle's motion, as DualSPHysics reads it.
        olaflow: The same for olaFlow.
        plot: A file for a picture of the signals.

    Returns:
        The design, with the demands on the drive in `results["generate"]`. Waves that do not fit are in its
        `problems`.

    Example:
        >>> made = synth.generate(synth.example("closed-tank"), regular=1.5, height=0.05, csv="waves.csv")
        >>> made.results["generate"]["problems"]
        []
    """
    design = as_design(design)
    runs = correct if isinstance(correct, list | tuple) else (correct,)
    check_outputs(plot, csv, dualsphysics, olaflow, inputs=(spectrum, elevation, command, *runs))
    design, notices = with_options(design, {"actuator.rate": rate} | wiring_keys(invert, sensor_scale, drive_scale))
    rig = Rig.of(design)
    rig.require_plant()
    require_describable(design, dualsphysics, olaflow)
    if correct is None and (positions is not None or calibration is not None):
        raise InputError("--positions and --calibration describe the gauges of a run; name its record with --correct")
    run = None if correct is None else RunRecord(correct, positions, columns, decimal, calibration, window)
    options = WaveOptions(
        regular=as_tuple(regular),
        jonswap=as_tuple(jonswap),
        tma=as_tuple(tma),
        pierson_moskowitz=as_tuple(pierson_moskowitz),
        spectrum=spectrum,
        recorded=elevation,
        command=command,
        solitary=solitary,
        stream_function=stream_function,
        height=as_tuple(height),
        gamma=as_tuple(gamma),
        focus=focus,
        at=at,
        duration=duration,
        ramp=ramp,
        seed=seed,
        span=span or None,
        second_order=second_order,
        cutoff=cutoff,
        reflection=far_reflection,
        direction=as_tuple(direction),
        spread=as_tuple(spread),
        area=_rectangle(area),
        choices=TableChoices(time=time, scale=scale) if run else TableChoices(columns, decimal, time, scale, window),
    )
    if options.is_directional and rig.is_row and (dualsphysics or olaflow):
        raise InputError("--dualsphysics and --olaflow describe one paddle; for a row's own motions, use --csv")
    options, scaled = at_model_scale(rig, options)
    options = by_peak_periods(rig, options) if energy_period else options
    waves, aim, table, result = table_for(design, rig, options, table_rate(rig, notices), run)
    ticks = waves.timebase.time
    result.understood = result.understood or scaled
    result.warnings[:0] = notices
    records = records_of(rig, ticks, table, aim)
    if csv is not None:
        write_record(csv, records)
    if dualsphysics or olaflow:
        result.warnings += write_for_solvers(design, ticks, table.paddle.whole, dualsphysics, olaflow)
    result.solvers = instructions(design, dualsphysics, olaflow) or None
    if plot is not None and aim.area:
        from synth.stages.generate.from_above import draw_from_above

        draw_from_above(rig, aim, waves, result, plot)
    elif plot is not None:
        from synth.stages.generate.plot import draw_signals

        draw_signals(
            rig,
            result,
            ticks,
            wave=table.wave,
            paddle=table.paddle.whole,
            command=table.command.whole,
            expected=table.expected,
            path=plot,
        )
    return with_result(design, result, lambda: records)
