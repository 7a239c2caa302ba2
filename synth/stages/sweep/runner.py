"""Run what a sweep's folder lacks."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice

from synth.catalog import COMMANDS
from synth.errors import InputError
from synth.files.design_file import from_dict
from synth.model.rig import Rig
from synth.model.schema import Design
from synth.parallel import process_count, shares_cores
from synth.stages.sweep import workers
from synth.stages.sweep.case import Case, Job, Row
from synth.stages.sweep.folder import Folder, Tally
from synth.stages.sweep.grid import Grid, Values


def check_job(job: Job, grid: Grid) -> None:
    """Refuse at once what no case could get past: a fault in the design itself, or a filter that never comes."""

    def loaded(values: Values) -> Design | str:
        try:
            return from_dict(job.base, grid.changes(values))
        except InputError as error:
            return str(error)

    base = loaded({})
    if isinstance(base, str) and all(loaded(values) == base for values in islice(grid, 1000)):
        raise InputError(base)
    stages = [COMMANDS[stage] for stage in job.stages]
    first = next((stage for stage in stages if stage.needs_filter or stage.makes_filter), None)
    needs_filter = first and first.needs_filter and not any(key.startswith("filter") for key in grid.keys)
    if needs_filter and isinstance(base, Design) and not any("measured" in options for _, options in job.chain):
        Rig.of(base).require_filter()


class Sweep:
    """A sweep holds its folder and its workers for the length of a `with` block."""

    def __init__(self, job: Job, grid: Grid, output: str, jobs: int | None, scheduler: str | None) -> None:
        self.job = job
        self.jobs = process_count(jobs, grid.count)
        shares_cores.set(jobs != 1)  # one process was asked for; the workers of a pool never start more
        self.client = workers.connect(scheduler) if scheduler else None
        self.folder = Folder(output, job, grid)
        self.reused = 0
        self._crashed: dict[str, Row] = {}  # these get no receipt, so that the next run tries them again

    def __enter__(self) -> "Sweep":
        return self

    def __exit__(self, *_: object) -> None:
        self.folder.release()
        if self.client:
            with suppress(Exception):  # the scheduler may be gone
                self.client.close(timeout=2)

    def run(self, advance: Callable[[], None]) -> Tally:
        """Run the missing cases, and return the count of all.

        The summary is written even if it is cut short.
        """

        def missing() -> Iterator[Case]:
            for values in self.folder.grid:
                if self.folder.finished(values):
                    self.reused += 1
                    advance()
                else:
                    yield self.folder.case(values)

        if self.client:
            done = workers.run_on_cluster(self.job, missing(), self.client)
        else:
            done = workers.run_locally(self.job, missing(), self.jobs)
        try:
            for case, outcome in done:
                if isinstance(outcome, BaseException):
                    message = f"the case could not be run ({type(outcome).__name__}: {outcome})"
                    self._crashed[case.name] = Row(status="error", message=message)
                else:
                    self.folder.store(case, outcome)
                advance()
        finally:
            done.close()
            tally = self.folder.write_summary(self._crashed)
        return tally

    def rows(self) -> Iterator[tuple[Values, Row]]:
        return ((values, row) for values, row, _ in self.folder.rows(self._crashed))
