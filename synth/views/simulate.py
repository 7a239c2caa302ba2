from synth.files import model
from synth.files.results import Result
from synth.files.schema import Design
from synth.views.tables import facts, heading, number


def show(design: Design, result: Result) -> None:
    heading("Simulation", design)
    length = model.units_of(design).length
    waves = {
        "regular": "regular waves",
        "jonswap": "a JONSWAP sea",
        "pulse": "a pulse",
        "recorded": "a recorded signal",
    }[result["input"]]
    waves += f" of period {result['period']:.4g} s" if result["period"] else ""
    waves += f", amplitude {result['amplitude']:g} {length}" if result["amplitude"] else ""

    def calming(prefix: str) -> str:
        time = result[f"{prefix}calming_time"]
        left = f"{result[f'{prefix}height_left']:.0%} of the height is left at the end"
        return (
            left
            if time is None
            else f"to a tenth of the height {time:.{0 if time > 100 else 1}f} s after the wavemaker stops"
        )

    rows = [
        ("input", waves),
        (
            "tank",
            f"{result['length']:g} {length} long"
            + (" (picked, since the design has no tank.length)" if result["length_picked"] else ""),
        ),
        (
            "run",
            f"{result['duration']:.4g} s at {result['rate']:g} Hz; "
            f"the wavemaker stops at {result['wavemaker_stops']:.4g} s",
        ),
        (
            "reflection",
            number(result["reflection"], 3)
            + (" over the band" if result["input"] != "regular" and result["reflection"] else ""),
        ),
        (
            "paddle peak",
            f"{number(result['paddle_peak'], 3)} {length} from rest, "
            f"{number(result['paddle_peak_speed'], 3)} {length}/s",
        ),
        ("calming", calming("")),
        ("with a solid wall", calming("wall_")),
    ]
    if result["height_left"] == 1 and (result["growth_rate"] or 0) > 0:
        rows.append(("growth rate", f"{number(result['growth_rate'], 3)} 1/s"))
    facts(rows)
