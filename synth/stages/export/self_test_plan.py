"""Plan the self-test of an exported controller, in the units in which that is wired."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from synth.controller.settings import Matrix
from synth.controller.tuning import STILL_SHARE, Requirements, SelfTest, zero_time_in_test
from synth.loop.uncertainty import Errors
from synth.model.rig import Rig
from synth.stages.export.self_test import RigUnderTest, choose_group, expected_reading, noise_in

_NOISE_PEAK = 4  # standard deviations


class PlannedTest(NamedTuple):
    test: SelfTest | None
    summary: str
    warnings: list[str]


def _under_test(rig: Rig, rate: float, served: list[float], is_table: bool) -> RigUnderTest:
    """Return the rig with its stated errors, or else with the default room of a design."""
    margins = rig.required_margins
    depth = rig.plant.water.depth
    lowest, highest = (served[0] - depth, served[2] - depth) if is_table else (0.0, 0.0)
    rises = tuple(filter(None, (lowest - margins.depth, highest + margins.depth)))
    errors = Errors(margins.most_gain - 1, margins.delay)
    return RigUnderTest(rig.plant.converged(), replace(rig.actuator, rate=rate), errors, rises)


def plan_self_test(rigs: Sequence[Rig], requirements: Requirements, served: Matrix) -> PlannedTest:
    """Return one test for all the depths of a controller, with a line that describes it."""
    first = rigs[0]
    if not first.has_plant:
        return PlannedTest(None, "only takes the zero, since the design has no tank to compare with", [])
    wiring = first.wiring
    noise = requirements.noise / wiring.sensor
    subjects = [_under_test(rig, requirements.rate, row, len(rigs) > 1) for rig, row in zip(rigs, served)]
    group = choose_group(subjects, requirements.band, requirements.sensor_range / wiring.sensor, noise)
    answers = [expected_reading(group, subject) for subject in subjects]
    ticks = round(group.duration * requirements.rate)
    weights = [1 / (ticks * wiring.sensor * each.correlation.conjugate()) for each in answers]
    rows = [
        [weight.real, weight.imag, each.least_gain, each.most_gain, each.most_out_of_phase]
        for weight, each in zip(weights, answers)
    ]
    least = min(each.least_gain for each in answers)
    most = max(each.most_gain for each in answers)
    warnings = []
    # The test should refuse a gain that is halved or doubled, with a tenth to spare.
    if least < 0.55 or most > 1.8:
        warnings.append(
            "the errors are so wide that the self-test may pass a gauge whose scale is halved or doubled; "
            "narrow them with synth identify"
        )
    if _NOISE_PEAK * noise_in(group, noise, requirements.rate) > STILL_SHARE * min(
        abs(each.correlation) for each in answers
    ):
        warnings.append(
            "the self-test's small waves are hard to tell from the sensor's noise, so it may refuse a sound rig; "
            "check sensor.noise and the actuator's limits"
        )
    summary = (
        f"{zero_time_in_test(requirements) + 2 * group.duration:.3g} s, up to "
        f"{group.amplitude * rigs[-1].plant.lever_arm:.2g} {first.units.length} from rest; "
        f"passes {least:.2f} to {most:.2f} times the design's reading"
    )
    return PlannedTest(SelfTest(group.omega, group.duration, wiring.drive * group.amplitude, rows), summary, warnings)
