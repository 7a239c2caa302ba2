"""Write the controller in IEC 61131-3 Structured Text: a type, the law's functions, and a function block."""

from collections.abc import Sequence

from synth.controller.comments import commented
from synth.controller.settings import Matrix, Settings
from synth.controller.source import Law, LawFunction
from synth.controller.translate import Language, indented

_FILE = """\
(*
{comment}

  Call {name}_controller once a cycle, in a task that runs at exactly this rate:

      Paddle(Run := Switch, SelfTest := TRUE, Sensor := Gauge, Valid := GaugeIsGood);

  Leave SelfTest TRUE whenever the water is still at the start. Some PLCs halt when they compare a NaN, so if an input
  could be one, feed Valid from your PLC's own test, such as IS_VALID or LrealIsFinite.
*)
TYPE {name}_data :
STRUCT
{data}
END_STRUCT;
END_TYPE

{law}

{block}"""

_SWITCHING = """\
    IF NOT (started) THEN
        done := {name}_start(c := c);
        done := {name}_stop(c := c);
        started := TRUE;
    END_IF;
    IF Run AND NOT (was_run) THEN
        done := {name}_resume(c := c);
        IF SelfTest THEN
            done := {name}_self_test(c := c);
        ELSIF TakeZero THEN
            done := {name}_take_zero(c := c);
        END_IF;
    ELSIF NOT (Run) THEN
        done := {name}_stop(c := c);
    END_IF;
    was_run := Run;
"""

_BLOCK = """\
FUNCTION_BLOCK {name}_controller
VAR_INPUT
    Run : BOOL; (* its rising edge clears a fault and fades in; while it is FALSE the paddle comes to rest *)
    TakeZero : BOOL; (* at that edge: first average still water, and take it as zero *)
    Sensor : {real};
    Command : {real}; (* 0 for a pure absorber *)
    Expected : {real}; (* {expected} *)
    Depth : {real}; (* with only one filter it may be left at 0 *)
    SelfTest : BOOL; (* at Run's rising edge: take the zero, try the rig, and fade in only if it answers rightly *)
    Valid : BOOL := TRUE; (* while it is FALSE no number is read, and that is fault 1 *)
    HasPosition : BOOL;
    Position : {real}; (* where a velocity drive really is, if HasPosition *)
END_VAR
VAR_OUTPUT
    Drive : {real};
    Fault : INT; (* 0 while all is well *)
    Limited : BOOL;
    Ready : BOOL; (* the absorption has faded in *)
    TestGain : {real}; (* what the self-test read, over what it should *)
END_VAR
VAR
    c : {name}_data;
    started : BOOL;
    was_run : BOOL;
    done : BOOL; (* the standard lets no function be called as a statement *)
END_VAR
{switching}    IF Valid THEN
        IF c.DEPTHS > 1 OR NOT (Depth = 0.0) THEN
            done := {name}_set_depth(c := c, depth := Depth);
        END_IF;
        IF HasPosition THEN
            done := {name}_set_position(c := c, position := Position);
        END_IF;
        Drive := {name}_{step};
    ELSE
        done := {name}_law_fail(c := c, fault := c.FAULT_NOT_A_NUMBER);
        Drive := {name}_control(c := c, sensor := 0.0, command := 0.0, expected := 0.0);
    END_IF;
    Fault := c.fault;
    Limited := c.limited = 1;
    Ready := c.ready = 1;
    TestGain := c.test_gain;
END_FUNCTION_BLOCK
"""

_ROW_BLOCK = """\
FUNCTION_BLOCK {name}_controller
VAR_INPUT
    Run : BOOL; (* its rising edge clears a fault and fades in; while it is FALSE the paddles come to rest *)
    TakeZero : BOOL; (* at that edge: first average still water, and take it as each sensor's zero *)
    SelfTest : BOOL; (* at that edge: take the zeros, try the rig, and fade in only if every sensor answers rightly *)
    Valid : BOOL := TRUE; (* while it is FALSE no number is read, and that is fault 1 *)
    HasPosition : BOOL;
    Sensor : {array}; (* in the paddles' order across the basin *)
    Command : {array}; (* 0 for a pure absorber *)
    Expected : {array}; (* {expected} *)
    Position : {array}; (* where velocity drives really are, if HasPosition *)
END_VAR
VAR_OUTPUT
    Drive : {array};
    Fault : INT; (* 0 while all is well *)
    Faulty : INT; (* the paddle that had the fault, counted from 1; 0 if it was Valid *)
    Limited : BOOL;
    Ready : BOOL; (* the absorption has faded in *)
    TestGain : {array}; (* what the self-test read, over what it should *)
END_VAR
VAR
    c : {name}_data;
    started : BOOL;
    was_run : BOOL;
    done : BOOL; (* the standard lets no function be called as a statement *)
    j : INT;
END_VAR
{switching}    IF NOT (Valid) AND c.running = 1 THEN
        c.fault := c.FAULT_NOT_A_NUMBER;
        done := {name}_stop(c := c);
    END_IF;
    FOR j := 0 TO c.PADDLES - 1 DO
        c.sensors[j] := 0.0;
        c.commands[j] := 0.0;
        c.expectations[j] := 0.0;
        IF Valid THEN
            c.sensors[j] := Sensor[j];
            c.commands[j] := Command[j];
            c.expectations[j] := Expected[j];
            IF HasPosition THEN
                done := {name}_set_position(c := c, which := j, position := Position[j]);
            END_IF;
        END_IF;
    END_FOR;
    done := {name}_{step};
    FOR j := 0 TO c.PADDLES - 1 DO
        Drive[j] := c.drives[j];
        TestGain[j] := c.each_test_gain[j];
    END_FOR;
    Fault := c.fault;
    Faulty := c.faulty;
    Limited := c.limited = 1;
    Ready := c.ready = 1;
END_FUNCTION_BLOCK
"""


class StructuredText(Language):
    words = {
        **{"and": "AND", "or": "OR", "not": "NOT ({})", "==": "=", "!=": "<>", "comment": "(* {} *)"},
        **{"assign": "{} := {};", "call": "done := {};", "return": "{function} := {};"},
        **{"argument": "{name} := {value}"},
        **{"if": "IF {} THEN", "elif": "ELSIF {} THEN", "else": "ELSE", "end if": "END_IF;"},
        **{"for": "FOR {index} := 0 TO {count} - 1 DO", "end for": "END_FOR;"},
    }

    def kind(self, name: str) -> str:
        return {"int": "INT", "bool": "BOOL", "float": "REAL" if self.precision == "float" else "LREAL"}[name]

    def number(self, value: float) -> str:
        """Spell a number. A real literal needs its point, even before an exponent."""
        text = repr(value)
        return (text if "." in text else text.replace("e", ".0e")).upper()

    def element(self, array: str, indices: list[str]) -> str:
        return f"{array}[{', '.join(indices)}]"

    def frame(self, function: LawFunction, body: list[str]) -> list[str]:
        def section(word: str, variables: dict[str, str]) -> list[str]:
            lines = [f"    {name} : {self.kind(kind)};" for name, kind in variables.items()]
            return [word, *lines, "END_VAR"] if lines else []

        calls = any(line.lstrip().startswith("done := ") for line in body)
        return [
            f"FUNCTION {self.name(function.name)} : {self.kind('float') if function.returns else 'BOOL'}",
            *(["VAR_IN_OUT", f"    c : {self.prefix}_data;", "END_VAR"] if function.is_method else []),
            *section("VAR_INPUT", function.parameters),
            *section("VAR", function.variables | ({"done": "bool"} if calls else {})),
            *body,
            *([f"    {self.name(function.name)} := TRUE;"] if not function.returns else []),
            "END_FUNCTION",
        ]

    def setting(self, name: str, value: float | Matrix, about: str) -> str:
        if not isinstance(value, list):
            return f"{name} : {self.kind(type(value).__name__)} := {self.number(value)}; (* {about} *)"
        rows = ",\n".join("    " + ", ".join(map(self.number, row)) for row in value)
        shape = f"ARRAY[0..{len(value) - 1}, 0..{len(value[0]) - 1}] OF {self.kind('float')}"
        return f"(* {about} *)\n{name} : {shape} := [\n{rows}];"


def _block(settings: Settings, law: Law, prefix: str, real: str) -> str:
    inputs = "c := c, sensor := Sensor, command := Command"
    step = f"inline({inputs})" if law.in_line else f"control({inputs}, expected := Expected)"
    if law.is_row:
        step = "law_step_in_line(c := c)" if law.in_line else "law_step(c := c)"
    return (_ROW_BLOCK if law.is_row else _BLOCK).format(
        name=prefix,
        real=real,
        array=f"ARRAY[0..{settings.PADDLES - 1}] OF {real}",
        expected="ignored: in line, it is worked out from Command" if law.in_line else "0 for a pure absorber",
        switching=_SWITCHING.format(name=prefix),
        step=step,
    )


def write(settings: Settings, prefix: str, precision: str, notes: Sequence[str]) -> str:
    law = Law.of(settings)
    text = StructuredText(prefix, precision, law)
    fields = []
    for name, kind, about in law.state:
        array = f"ARRAY[0..{getattr(settings, law.length_of(name)) - 1}] OF " if "list" in kind else ""
        declared = f"{name} : {array}{text.kind('int' if 'int' in kind else 'float')};"
        fields.append(declared + (f" (* {about} *)" if about else ""))
    return _FILE.format(
        name=prefix,
        comment="\n".join(commented(" ", notes, r"[*{}]")),
        data=indented([text.setting(*each) for each in settings.listed()] + fields),
        law=text.functions(),
        block=_block(settings, law, prefix, text.kind("float")),
    )
