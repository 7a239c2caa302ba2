"""Work out a sweep's chain of stages and its grid of cases from the command's options."""

import contextlib
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from synth.common.ports import rehearsed_rig
from synth.errors import InputError
from synth.files.design_file import FORMAT, parse, with_overrides
from synth.files.tables.cases import read_cases
from synth.files.text import CaseFile, Source, read
from synth.model.overrides import parse_assignment
from synth.stages.sweep.case import Job, Step
from synth.stages.sweep.grid import Grid, Values, parse_vary
from synth.stages.sweep.runner import check_job

# A column for one of these makes a table a test programme.
_WAVES = (
    "hs",
    "height",
    "regular",
    "jonswap",
    "tma",
    "pierson-moskowitz",
    "solitary",
    "spectrum",
    "elevation",
    "recorded",
)
_DEFAULT_TABLE = CaseFile("waves.csv")
_DEFAULT_LOG = CaseFile("log.csv")
_NOT_IN_TABLE = ("scale", "far-reflection", "positions")  # options of generate that its table does not hand on
_RECORDS = ("measure.gauges", "measure.log")


class Grammar(NamedTuple):
    """These functions know the options of every command."""

    chain: Callable[[str], list[Step]]
    option_keys: Callable[[list[str]], dict[str, str]]
    cell_options: Callable[[str, Values], Values]


class _Cases(NamedTuple):
    grammar: Grammar
    vary: tuple[str, ...]
    table: Source | None
    columns: str | None

    def grid(self, chain: list[Step]) -> tuple[Grid, list[str]]:
        """Return the grid, whose keys may be these stages' options too, and warnings."""
        known = self.grammar.option_keys([stage for stage, _ in chain])
        keys, rows, warnings = read_cases(self.table, self.columns, known) if self.table else ([], [{}], [])
        grid = Grid(keys, rows, [parse_vary(text, known) for text in self.vary], self.grammar.cell_options)
        return grid, warnings + _shared_option_warnings(chain, grid, known)


def _shared_option_warnings(chain: list[Step], grid: Grid, known: dict[str, str]) -> list[str]:
    """Return a warning for each column that goes to one stage, although another has an option of that name."""
    stages = dict(chain)
    through_table = {name for name, stated in chain if name in ("generate", "run", "measure") or "play" in stated}
    warnings = []
    for stage, _, word in (key.partition(".") for key in grid.option_keys):
        others = [name for name in stages if name != stage and f"{name}.{word}" in known.keys() - grid.keys]
        # A stage that plays generate's table, or measures it, gets the waves through that. A window is only measure's.
        is_passed_on = stage == "generate" and word not in _NOT_IN_TABLE
        if is_passed_on or word == "window":
            others = [name for name in others if name not in through_table]
        if others := [name for name in others if word.replace("-", "_") not in stages[name]]:
            warnings.append(f"{word} goes to {stage} alone; for {others[0]} too, add {others[0]}.{word}")
    return warnings


def _is_programme(grid: Grid) -> bool:
    return any(f"generate.{word}" in grid.keys for word in _WAVES)


def _names_records(grid: Grid) -> bool:
    """Return whether a column names files to measure. One that only has such a header is a remark."""
    cells = ({key: row[key] for key in _RECORDS if row.get(key)} for row in grid.rows)
    return any(isinstance(grid.options(named), dict) for named in cells if named)


def _chain(run: str | None, cases: _Cases, has_filter: Callable[[], bool]) -> list[Step]:
    """Return the stages. A test programme is generated first, so that what it asks for can be played and compared."""
    parse_chain = cases.grammar.chain
    if run is None:
        with contextlib.suppress(InputError):
            if _names_records(cases.grid(parse_chain("generate,measure"))[0]):
                run = "measure"
    if run is None:
        if _is_programme(cases.grid(parse_chain("generate"))[0]):
            return parse_chain("generate")
        return parse_chain("stability,reflection" if has_filter() else "design,stability,reflection")
    chain = parse_chain(run)
    stages = [stage for stage, _ in chain]
    first = next((index for index, stage in enumerate(stages) if stage in ("run", "measure")), None)
    if first is None or {"generate", "simulate"} & set(stages):
        return chain
    longer = [*chain[:first], *parse_chain("generate"), *chain[first:]]
    return longer if _is_programme(cases.grid(longer)[0]) else chain


def _with_default_files(chain: list[Step], grid: Grid, no_tables: bool) -> None:
    """Hand a programme's table to the run, and the run's record to measure, where nothing else is said."""
    stages = dict(chain)
    named = [value for _, stated in chain for value in stated.values()]
    if no_tables and ("run" in stages or "csv" in stages.get("generate", {})):
        raise InputError("--no-tables writes no table of waves, but --run names or plays one; leave one of them out")
    if _is_programme(grid) and _DEFAULT_TABLE not in named and not no_tables:
        stages["generate"].setdefault("csv", _DEFAULT_TABLE)
    if (run := stages.get("run")) is not None:
        if "csv" in stages.get("generate", {}):
            run.setdefault("play", stages["generate"]["csv"])
        if _DEFAULT_LOG not in named:
            run.setdefault("csv", _DEFAULT_LOG)
    if (measure := stages.get("measure")) is None:
        return
    if wants_log := measure.get("log") is True:  # it came with no name
        del measure["log"]
    if measure.keys() & {"gauges", "log"} or set(_RECORDS) & set(grid.keys):
        return
    gauges = (run or {}).get("gauges") or stages.get("simulate", {}).get("csv")
    if gauges and not wants_log:
        measure["gauges"] = (gauges,)
    elif run and "csv" in run:
        measure["log"] = run["csv"]
    else:
        raise InputError("measure has no record; name each test's file in a column of the cases, gauges or log")


def _require_own_log(chain: list[Step], grid: Grid) -> None:
    """Refuse to measure anything but the log that a real run is about to write."""
    measure = dict(chain).get("measure")
    if measure is not None and (set(_RECORDS) & set(grid.keys) or not isinstance(measure.get("log"), CaseFile)):
        raise InputError(
            "a record that exists before the paddle moves cannot be of that run; on a real port, let measure take the "
            "run's own log, and measure your gauges' files in a second sweep"
        )


def planned(
    grammar: Grammar,
    file: str | None,
    assignments: tuple[str, ...],
    vary: tuple[str, ...],
    cases: str | None,
    columns: str | None,
    run: str | None,
    no_tables: bool,
) -> tuple[Job, Grid, list[str]]:
    """Return what all the cases share, their grid, and warnings."""
    if columns and not cases:
        raise InputError("--columns says how to read a table; name one with --cases")
    stated = _Cases(grammar, vary, read(cases) if cases else None, columns)  # read only once, since it may be a pipe
    changes = [parse_assignment(text) for text in assignments]
    whole = cache(lambda: with_overrides(parse(read(file or "-")), changes))
    chain = _chain(run, stated, lambda: "filter" in whole())
    # As for synth measure itself, gauges need no design file.
    is_bare = file is None and [stage for stage, _ in chain] == ["measure"]
    base = with_overrides({"format": FORMAT, "units": "m"}, changes, rig_optional=True) if is_bare else whole()
    grid, warnings = stated.grid(chain)
    _with_default_files(chain, grid, no_tables)
    ports = {options["port"] for stage, options in chain if stage == "run"}
    if len(ports) > 1:
        raise InputError("--run names several ports; a sweep runs one rig")
    true_rig = next((rehearsed_rig(port) for port in ports), None)
    job = Job(base, chain, parse(read(true_rig)) if true_rig else None)
    if job.moves_paddle:
        _require_own_log(chain, grid)
    check_job(job, grid)
    return job, grid, warnings
