from pathlib import Path
from typing import Any

import click

import synth
from synth.commands import options
from synth.commands.options import choice
from synth.commands.streams import announce, check_output, emit, given, read_design


@click.command(
    "export",
    epilog=options.examples(
        "synth export absorber.json --format c --rate 500 --precision float -o absorber.h",
        "synth export absorber.json --format spice --invert --sensor-scale 20 --drive-scale 50 -o absorber.cir",
    ),
)
@options.design_file
@click.option(
    "--format",
    type=choice("sos", "csv", "zpk", "c", "spice"),
    required=True,
    help="sos is JSON, or CSV for a .csv OUT.",
)
@options.output("Write the export here, not to standard output.")
@click.option("--rate", type=options.HERTZ, help="The controller's rate in Hz.  [default: actuator.rate]")
@click.option("--precision", type=choice("double", "float"), help="The coefficients' type.  [default: double]")
@click.option("--series", type=choice("E12", "E24", "E48", "E96"), help="Of the circuit's resistors.  [default: E96]")
@click.option("--prefix", help="Of the names in C.  [default: absorber]")
@options.signs_and_scales
@click.option("--force", is_flag=True, help="Write it even if it is not stable.")
@options.overrides
@options.quiet
def command(file: str, output: str | None, assignments: tuple[str, ...], quiet: bool, **choices: Any) -> int:
    """Write the filter for a controller or an op-amp circuit.

    The export is checked as it will run: sampled and rounded. One that is not stable exits 1, and is not
    written unless forced.
    """
    check_output(output, file)
    if choices["format"] == "sos" and Path(output or "").suffix.lower() == ".csv":
        choices["format"] = "csv"
    design = read_design(file, assignments)
    made = synth.export(design, **given(choices))
    if made.text is not None:
        emit(made.text.encode(), output)
    if not quiet:
        import msgspec

        from synth.results.export import ExportReport
        from synth.views.export import show

        show(design, msgspec.convert(made.report, ExportReport))
    refusal = ". Nothing was written; --force overrides that" if made.text is None else ""
    announce("export", made.report["warnings"], [problem + refusal for problem in made.report["problems"]])
    return 1 if made.report["problems"] else 0
