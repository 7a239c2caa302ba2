from synth.files import model
from synth.files.results import Result
from synth.files.schema import Design
from synth.views.tables import columns, facts, frequency_columns, heading, number


def show(design: Design, result: Result) -> None:
    heading("Reflection of the measured filter" if result.get("measured") else "Reflection", design)
    titles = {"real": "real", "imag": "imag", "magnitude": "|R|", "stroke": "stroke per\nwave height"}
    data = frequency_columns(design, result["omega"]) | {title: result[key] for key, title in titles.items()}
    rows = [
        (
            "worst in band",
            f"{number(result['worst_in_band'])} at {model.frequency_text(design, result['worst_omega'])}",
        ),
        ("RMS in band", number(result["rms_in_band"])),
    ]
    if case := result.get("worst_case"):
        data["|R|, worst\ncase"] = case["magnitude"]
        at, length = case["worst_at"], model.units_of(design).length
        where = f"gain × {at['gain']:g}, delay {1e3 * at['delay']:+g} ms, depth {at['depth']:+g} {length}"
        rows.append(("with the errors", f"{number(case['worst_in_band'])} at {where}"))
    if result.get("measured"):
        facts([("read", result["measured"])])
    columns(data)
    facts(rows)
