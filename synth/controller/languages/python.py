"""Write the controller as a Python class with no dependencies: the law's own source, over this rig's settings."""

from collections.abc import Sequence

from synth.controller.comments import commented
from synth.controller.settings import Matrix, Settings
from synth.controller.translate import indented, source

_FILE = """\
# -*- coding: utf-8 -*-
#
{comment}
#
#     controller = Controller()
#     controller.start(){set_depth}
#     controller.self_test()  # in still water: it takes the zero, tries the rig, and then fades in
#     drive = controller.control(sensor, command, expected)  # once a sample; a pure absorber passes 0, 0{in_line}
#     controller.stop()  # and go on calling control
#
# controller.fault is 0 while all is well, and controller.ready is 1 once the absorption has faded in.


class Settings:
{settings}

    def __init__(self):
        self.inner, self.outer, self.inner_lost, self.outer_lost = ([0.0] * self.SECTIONS for _ in range(4))
        {model_state}self.start()
        self.stop()


{law}{alias}"""
_IN_LINE = {
    "in_line": "\n#     drive = controller.inline(sensor, command)  # or this, with your own software's command",
    "model_state": "self.model_inner, self.model_outer = ([0.0] * self.MODEL_SECTIONS for _ in range(2))\n        ",
    "alias": "\n\nController = InLine\n",
}


def _setting(name: str, value: float | Matrix, about: str) -> str:
    if not isinstance(value, list):
        return f"{name} = {value!r}  # {about}"
    return "\n".join([f"# {about}", f"{name} = [", *(f"    {row!r}," for row in value), "]"])


def write(settings: Settings, prefix: str, precision: str, notes: Sequence[str]) -> str:
    in_line = bool(settings.MODEL)
    return _FILE.format(
        **{key: text if in_line else "" for key, text in _IN_LINE.items()},
        comment="\n".join(commented("#", notes)),
        set_depth=("\n#     controller.set_depth(depth)" if settings.DEPTHS > 1 else ""),
        settings=indented([_setting(*each) for each in settings.listed()]),
        law=source(in_line),
    )
