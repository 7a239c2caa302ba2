"""The controller in Structured Text keeps to IEC 61131-3."""

import re

import numpy as np
import pytest
import runners
from basins import row_text
from controllers import rows_of, table_text, text_of, wave

# Keywords and standard functions of IEC 61131-3 that could pass for a variable's name.
RESERVED = """ABS ACTION ADD AND ARRAY AT BOOL BY BYTE CASE CONSTANT COS DATE DELETE DIV DO DT ELSE EN ENO EQ EXIT EXP
FIND FOR FROM GE GT IF INSERT INT INTERVAL LE LEFT LEN LIMIT LN LOG LT MAX MID MIN MOD MOVE MUL MUX NE NOT OF ON OR
PRIORITY PROGRAM REAL REPEAT REPLACE RESOURCE RETAIN RETURN RIGHT SEL SIN SINGLE SQRT STEP STRING STRUCT SUB TAN TASK
THEN TIME TO TRANSITION TRUNC TYPE UNTIL VAR WHILE WITH WORD"""


@pytest.mark.slow
@pytest.mark.long
def test_structured_text_passes_blark():
    import blark.parse

    text = text_of("st", keys={"name": "a *) (* {pragma}"}, precision="float")
    # The parser is slow, and one translator writes all the functions, so these stand for the rest. They have it all.
    kept = "size|fail|approach|hand_over|judge_test|average|pick|move|absorb"
    others = rf"^FUNCTION absorber_(?!law_({kept}) ).*?^END_FUNCTION\n"
    whole, text = text, re.sub(others, "", text, flags=re.S | re.M)
    constructs = r"\b[A-Z_]{2,}\b|[-+*/<>=:]+"
    assert set(re.findall(constructs, whole)) == set(re.findall(constructs, text))
    items = blark.parse.parse_source_code(text).transform().items
    assert len(items) == len(re.findall(r"^(TYPE|FUNCTION)", text, re.M)) and items[-1].name == "absorber_controller"
    first_function = text[: text.index("END_FUNCTION")] + "END_FUNCTION"
    assert blark.parse.parse_source_code(first_function.replace("END_IF;", "", 1)).exception


@pytest.mark.parametrize("kind", ["flume", "in line", "basin"])
def test_structured_text_keeps_to_the_standard(kind):
    """These are the rules on which the compiler matiec insists, and the blark parser does not."""
    text = row_text("st", inline=True) if kind == "basin" else text_of("st", inline=kind == "in line")
    text = re.sub(r"\(\*.*?\*\)", "", text, flags=re.S)
    units = re.findall(r"^FUNCTION\w* (\w+)(.*?END_VAR\n)(?!VAR)(.*?)^END_FUNCTION", text, re.S | re.M)
    assert len(units) == text.count("END_FUNCTION") > 20
    for _, declared, body in units:
        inputs = re.findall(r"(\w+) :(?!=)", "".join(re.findall(r"VAR_INPUT(.*?)END_VAR", declared, re.S)))
        assigned = re.findall(r"^\s*(?:FOR )?(\w+) :=", body, re.M)
        assert not {name.lower() for name in inputs} & {name.lower() for name in assigned}
        assert not re.search(r"^\s*absorber_\w+\(", body, re.M), "a function is called as a statement"
        while calls := re.findall(r"absorber_\w+\(([^()]*)\)", body := re.sub(r"(?<!\w)\([^()]*\)", "x", body)):
            assert all(
                re.match(r"\s*\w+ := ", each) for call in calls for each in re.sub(r"\[.*?]", "", call).split(",")
            )
            body = re.sub(r"absorber_\w+\([^()]*\)", "x", body)
    assert not set(re.findall(r"(\w+) :(?!=)", text.upper())) & set(RESERVED.split())


class Touchy(float):
    """A number that, like a PLC with floating-point exceptions on, bears no order and no arithmetic as a NaN."""

    def __new__(cls, value):
        return value if value == value else super().__new__(cls, value)

    __lt__ = __le__ = __gt__ = __ge__ = __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __neg__ = None


@pytest.mark.parametrize("column", [0, 1])
def test_in_line_it_never_orders_a_nan_either(column):
    rows = rows_of(wave(0.12, 0.02), 0.01)
    rows[5:, column] = np.nan
    assert runners.in_structured_text(text_of("st", inline=True), rows, Touchy)[-1, 1] == 1


@pytest.mark.parametrize("column", [0, 1, 2, 5, 6])
def test_structured_text_never_orders_a_nan_and_reads_nothing_that_is_not_valid(column):
    text, rows = table_text("st"), rows_of(wave(0.12, 0.02), depth=0.5)
    rows[5:, column] = np.nan
    assert runners.in_structured_text(text, rows, Touchy)[-1, 1] == (3 if column == 5 else 1)
    unread = runners.in_structured_text(text, rows, lambda value: None if value != 1 else value, Valid=False)
    assert (unread == [0, 1]).all()
