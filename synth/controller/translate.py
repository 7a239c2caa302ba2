"""Translate the control law's Python into another language, given that language's spelling."""

import ast
import inspect
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import import_module

from synth.controller import law

_SYMBOLS: dict[type, str] = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.And: "and", ast.Or: "or"}
_SYMBOLS |= {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}


@dataclass(frozen=True)
class LawFunction:
    """Hold one of the law's functions, parsed."""

    name: str  # one that begins with _ is not for users
    about: str
    is_method: bool
    parameters: dict[str, str]  # "int" or "float", by name
    variables: dict[str, str]
    returns: bool
    body: list[ast.stmt]


@cache
def source(in_line: bool = True) -> str:
    """Return the law's parts as one text, without their imports."""
    parts = (*law.PARTS, law.IN_LINE) if in_line else law.PARTS
    texts = [inspect.getsource(import_module(f"{law.__name__}.{part}")) for part in parts]
    return "\n\n".join(text[text.index("\n\n\n") + 3 :] for text in texts)


@cache
def _definitions(in_line: bool) -> list[ast.stmt]:
    """Return the law's functions, and the members of its classes."""
    nodes = ast.parse(source(in_line)).body
    return [each for node in nodes for each in (node.body if isinstance(node, ast.ClassDef) else [node])]


@cache
def _lines() -> list[str]:
    return source().splitlines()


def length_of(array: str) -> str:
    """Return the name of the setting that is the length of this array of the state."""
    return "MODEL_SECTIONS" if array.startswith("model_") else "SECTIONS"


def state(in_line: bool) -> list[tuple[str, str, str]]:
    """Return the name, type and comment of each part of the controller's state."""
    return [
        (ast.unparse(node.target), ast.unparse(node.annotation), _lines()[node.lineno - 1].partition("# ")[2])
        for node in _definitions(in_line)
        if isinstance(node, ast.AnnAssign)
    ]


def _function(node: ast.FunctionDef) -> LawFunction:
    parameters = {each.arg: ast.unparse(each.annotation) for each in node.args.args if each.annotation}
    whole = {ast.unparse(each.target) for each in ast.walk(node) if isinstance(each, ast.For | ast.AnnAssign)}
    stored = [each.id for each in ast.walk(node) if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Store)]
    variables = {_local(name): "int" if name in whole else "float" for name in stored if name not in parameters}
    about = ast.get_docstring(node) or ""
    is_method = len(parameters) < len(node.args.args)
    returns = isinstance(node.body[-1], ast.Return)
    return LawFunction(
        name=node.name,
        about=about,
        is_method=is_method,
        parameters=parameters,
        variables=variables,
        returns=returns,
        body=node.body[bool(about) :],
    )


def _local(name: str) -> str:
    return "turns" if name == "_" else name


def _called_by(node: ast.FunctionDef) -> set[str]:
    return {ast.unparse(each.func).removeprefix("self.") for each in ast.walk(node) if isinstance(each, ast.Call)}


@cache
def functions(in_line: bool = True) -> dict[str, LawFunction]:
    """Return the law's functions by name. Each comes after those that it calls."""
    nodes = [node for node in _definitions(in_line) if isinstance(node, ast.FunctionDef)]
    ordered: dict[str, ast.FunctionDef] = {}

    def add(node: ast.FunctionDef) -> None:
        called = _called_by(node)
        for each in nodes:
            if each.name in called and each.name not in ordered:
                add(each)
        ordered[node.name] = node

    for node in nodes:
        add(node)
    return {name: _function(node) for name, node in ordered.items()}


def indented(lines: Sequence[str], levels: int = 1) -> str:
    return textwrap.indent("\n".join(lines), "    " * levels)


@dataclass
class Language(ABC):
    """A subclass spells each construct: `words` has a pattern for each, and any operator that differs from Python's."""

    prefix: str
    precision: str

    @property
    @abstractmethod
    def words(self) -> dict[str, str]: ...

    def number(self, value: float) -> str:
        return repr(value)

    def member(self, name: str) -> str:
        return f"c.{name}"

    @abstractmethod
    def element(self, array: str, indices: list[str]) -> str: ...

    def name(self, function: str) -> str:
        return f"{self.prefix}_{('law' if function.startswith('_') else '')}{function}"

    def call(self, name: str, *arguments: str) -> str:
        """Spell a call of one of the law's functions. A method takes the state first."""
        function = functions()[name]
        given = {"c": "c"} if function.is_method else {}
        given |= zip(function.parameters, arguments, strict=True)
        pattern = self.words.get("argument", "{value}")
        return f"{self.name(name)}({', '.join(pattern.format(name=key, value=text) for key, text in given.items())})"

    def expression(self, node: ast.expr) -> str:
        """Spell an expression. The brackets are Python's own, so that every language rounds in the same order."""
        match node:
            case ast.Constant(value=int() | float() as value):
                return self.number(value)
            case ast.Name(id=name):
                return _local(name)
            case ast.Attribute(attr=name):
                return self.member(name)
            case ast.Subscript(value=ast.Subscript(value=table, slice=row), slice=column):
                return self.element(self.expression(table), [self.expression(row), self.expression(column)])
            case ast.Subscript(value=array, slice=index):
                return self.element(self.expression(array), [self.expression(index)])
            case ast.Call(func=called, args=arguments):
                return self.call(ast.unparse(called).removeprefix("self."), *map(self.expression, arguments))
            case ast.UnaryOp(op=ast.Not(), operand=operand):
                return self.words["not"].format(self.expression(operand))
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return "-" + self._operand(operand, 3)
            case ast.BinOp(left=left, op=op, right=right):
                return (
                    f"{self._operand(left, _rank(node))} {_SYMBOLS[type(op)]} {self._operand(right, _rank(node) + 1)}"
                )
            case ast.Compare(left=left, ops=[comparison], comparators=[right]):
                return self._joined(comparison, [self.expression(left), self.expression(right)])
            case ast.BoolOp(op=logic, values=values):
                return self._joined(logic, [self._operand(each, 1) for each in values])
        raise NotImplementedError(ast.unparse(node))

    def _joined(self, operator: ast.AST, operands: list[str]) -> str:
        symbol = _SYMBOLS[type(operator)]
        return f" {self.words.get(symbol, symbol)} ".join(operands)

    def _operand(self, node: ast.expr, least_rank: int) -> str:
        return self.expression(node) if _rank(node) >= least_rank else f"({self.expression(node)})"

    def _block(self, body: list[ast.stmt], function: LawFunction) -> list[str]:
        return ["    " + line for node in body for line in self._statement(node, function)]

    def _comment_above(self, node: ast.stmt) -> list[str]:
        above = _lines()[node.lineno - 2].strip()
        return [self.words["comment"].format(above[2:])] if above.startswith("# ") else []

    def _statement(self, node: ast.stmt, function: LawFunction) -> Iterator[str]:
        words = self.words
        spell = self.expression
        yield from self._comment_above(node)
        match node:
            case ast.Assign(targets=[target], value=ast.Call(func=ast.Attribute()) as value):
                # A method's call changes the state too, which some languages must hand back.
                yield words.get("assign with state", words["assign"]).format(spell(target), spell(value))
            case ast.Assign(targets=targets, value=value):
                yield from (words["assign"].format(spell(target), spell(value)) for target in targets)
            case ast.AnnAssign(target=target, value=ast.expr() as value):
                yield words["assign"].format(spell(target), spell(value))
            case ast.AugAssign(target=target, op=op, value=value):
                yield words["assign"].format(spell(target), spell(ast.BinOp(target, op, value)))
            case ast.Expr(value=value):
                yield words["call"].format(spell(value))
            case ast.Return(value=ast.expr() as value):
                yield words["return"].format(spell(value), function=self.name(function.name))
            case ast.For(target=index, iter=ast.Call(args=[count]), body=body):
                yield words["for"].format(index=spell(index), count=spell(count))
                yield from (*self._block(body, function), words["end for"])
            case ast.If():
                word = "if"
                rest = list[ast.stmt]([node])
                while len(rest) == 1 and isinstance(branch := rest[0], ast.If):
                    if branch is not node:
                        yield from self._comment_above(branch)
                    yield from (words[word].format(spell(branch.test)), *self._block(branch.body, function))
                    word = "elif"
                    rest = branch.orelse
                yield from [words["else"], *self._block(rest, function)] if rest else []
                yield words["end if"]
            case _:
                raise NotImplementedError(ast.unparse(node))

    @abstractmethod
    def frame(self, function: LawFunction, body: list[str]) -> list[str]:
        """Return the function's declarations, around its statements."""

    def law(self, in_line: bool) -> str:
        return "\n\n".join(
            "\n".join(
                ([self.words["comment"].format(each.about)] if each.about else [])
                + self.frame(each, self._block(each.body, each))
            )
            for each in functions(in_line).values()
        )


def _rank(node: ast.expr) -> int:
    if isinstance(node, ast.BinOp):
        return 2 if isinstance(node.op, ast.Mult | ast.Div) else 1
    return 0 if isinstance(node, ast.BoolOp) else 3
