"""Evaluates the constants and functions of time among a summary's options, which are as typed."""
from __future__ import annotations

import ast
import math
import operator
import re
from typing import Any, Callable, Mapping

from .errors import Error

OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Pow: math.pow,
    ast.Div: operator.truediv, ast.USub: operator.neg, ast.UAdd: operator.pos,
    ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt, ast.GtE: operator.ge,
    ast.Eq: operator.eq, ast.NotEq: operator.ne}
FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(math, name) for name in (
        "sqrt exp log log10 log2 sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh erf "
        "erfc floor ceil atan2 pow hypot").split()},
    "ln": math.log, "abs": abs, "rint": round, "mod": operator.mod,
    "sign": lambda a: (a > 0) - (a < 0), "min": lambda *a: min(a), "max": lambda *a: max(a)}
TOKEN = re.compile(r"((?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?)|([a-z_]\w*)")


def split_list(text: str) -> list[str]:
    """At the commas that are outside parentheses."""
    entries, depth = [""], 0
    for letter in text:
        depth += (letter == "(") - (letter == ")")
        if letter == "," and not depth:
            entries.append("")
        else:
            entries[-1] += letter
    return [entry.strip() for entry in entries]


def parse(text: str) -> ast.expr:
    """Names get a prefix, as `lambda` is a fine name in a formula but not in Python."""
    python = TOKEN.sub(lambda token: f"_{token[2]}" if token[2] else
                       repr(float(token[1].replace("d", "e"))), text.lower())
    return ast.parse(" ".join(python.replace("^", "**").split()), mode="eval").body


def value_of(node: ast.expr, names: Mapping[str, str]) -> float:
    def apply(function: Callable[..., Any], *arguments: ast.expr) -> float:
        return float(function(*(value_of(argument, names) for argument in arguments)))

    if isinstance(node, ast.Constant):
        return float(str(node.value))
    if isinstance(node, ast.Name):
        return value_of(parse(names[node.id[1:]]), names)
    if isinstance(node, ast.UnaryOp):
        return apply(OPERATORS[type(node.op)], node.operand)
    if isinstance(node, ast.BinOp):
        return apply(OPERATORS[type(node.op)], node.left, node.right)
    if isinstance(node, ast.Compare) and len(node.ops) == 1:
        return apply(OPERATORS[type(node.ops[0])], node.left, *node.comparators)
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
        return apply(FUNCTIONS[node.func.id[1:]], *node.args)
    raise ValueError(node)


def evaluate(options: Mapping[str, str], option: str, t: float = 0) -> list[float]:
    """The entries of an option. Formulas with ?:, && or || are refused."""
    names = {"pi": repr(math.pi), "t": repr(float(t))}
    names.update({name[len("define_"):].lower(): text for name, text in options.items()
                  if name.startswith("define_")})
    if option not in options:
        raise Error(f"summary.json does not give -{option}")
    try:
        return [value_of(parse(entry), names) for entry in split_list(options[option])]
    except (SyntaxError, LookupError, ValueError, TypeError, ArithmeticError,
            RecursionError) as error:
        raise Error(f"cannot evaluate -{option} {options[option]}") from error
