"""The small language of the conversion rules. It is parsed as Python, and never run as Python."""

import ast
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from importlib.resources import files
from itertools import pairwise

import numpy as np

from vacore.errors import InputError, quote
from vacore.io.odk.fields import GAP, Fields
from vacore.io.odk.versions import FORMS

_OPERATORS: dict[type, Callable] = {
    ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt, ast.GtE: operator.ge,
    ast.Eq: operator.eq, ast.Add: operator.add, ast.Mult: operator.mul, ast.Div: operator.truediv,
}  # fmt: skip
_LONGEST = 2000  # characters in a rule
_YES_NO = {"yes": 1.0, "no": 0.0}


@dataclass(frozen=True)
class Rule:
    text: str
    tree: ast.expr
    place: str


def standard_text(form: str) -> str:
    """Our rules for a form, as one file that a user can read, edit and give back."""
    year, folder = "2022" if form == "2022" else "2016", files("vacore.io.odk") / "rules"
    return "\n[all]\n".join(
        (folder / f"{name}.txt").read_text("utf-8") for name in ("common", year)
    )


def parse(name: str, text: str, form: str) -> dict[str, Rule]:
    """By lower-case name. A later line replaces an earlier one."""
    rules, applies = {}, True
    for number, line in enumerate(text.splitlines(), 1):
        line, place = line.partition("#")[0].strip(), f"{name}, line {number}"
        if heading := re.fullmatch(r"\[(.*)\]", line):
            applies = _covers(heading[1], form, place)
        elif line and applies:
            target, _, right = (part.strip() for part in line.partition("="))
            if len(right) > _LONGEST or re.search(r"\d{16}", right):
                raise InputError(f"{place}: the rule or a number in it is too long. Shorten it.")
            try:
                tree = ast.parse(right.lower(), mode="eval").body
            except (SyntaxError, ValueError, RecursionError, MemoryError):
                raise InputError(
                    f"{place}: write it as NAME = RULE, such as i148a = fever_days < 7."
                ) from None
            rules[target.lower()] = Rule(right, tree, place)
    return rules


def _covers(heading: str, form: str, place: str) -> bool:
    meanings = {"all": list(FORMS), "2016": list(FORMS)[:-1], "1.5": ["1.5.1"]}
    meanings |= {name: [name] for name in FORMS}
    words = heading.lower().replace(",", " ").split()
    if not words or set(words) - set(meanings):
        raise InputError(
            f"{place}: {quote(heading)} is no version of the form. Use {', '.join(meanings)}."
        )
    return any(form in meanings[word] for word in words)


def plain_rule(question: str) -> Rule:
    text = f"Id10{question[1:4]} is yes"
    return Rule(text, ast.parse(text.lower(), mode="eval").body, f"the rule for {question}")


class Interpreter:
    """A value is (n,) floats, with 1 and 0 for yes and no, and NaN or GAP where it is missing."""

    def __init__(self, rules: dict[str, Rule], fields: Fields) -> None:
        self.fields = fields
        self.choices = {
            name: {ast.unparse(choice) for choice in rule.tree.args}
            for name, rule in rules.items()
            if isinstance(rule.tree, ast.Call) and ast.unparse(rule.tree.func) == "choices"
        }
        self.limits = {
            name: _limits(rule, rule.tree.args)
            for name, rule in rules.items()
            if isinstance(rule.tree, ast.Call) and ast.unparse(rule.tree.func) == "limits"
        }
        declared = {*self.choices, *self.limits}
        self.rules = {name: rule for name, rule in rules.items() if name not in declared}
        self._known: dict[str, tuple[np.ndarray, list[str]]] = {}
        self._used: list[str] = []
        self._open: list[Rule] = []

    def run(self, rule: Rule) -> tuple[np.ndarray, list[str]]:
        """Its value, and the fields that it reads."""
        if rule in self._open:
            raise InputError(f"{rule.place}: the rule depends on itself. Name a field instead.")
        outer, self._used = self._used, []
        self._open.append(rule)
        try:
            with np.errstate(all="ignore"):
                value = self._value(rule.tree) + np.zeros(len(self.fields.rows))
        except RecursionError:
            raise InputError(
                f"{rule.place}: the rule is too deep, or too many rules lead to it. Simplify it."
            ) from None
        self._open.pop()
        used, self._used = list(dict.fromkeys(self._used)), outer
        return value, used

    def _value(self, node: ast.expr) -> np.ndarray:
        match node:
            case ast.Constant(value=int() | float() as value):
                return np.array(float(value))
            case ast.Name(id=name):
                return self._named(name)
            case ast.Compare(ast.Name(id=field), [ast.Is()], [ast.Name(id=choice)]):
                return self._chosen(field, [choice])
            case ast.Compare(ast.Name(id=field), [ast.Eq()], [ast.Name(id=choice)]) if (
                field not in self.rules and (field in self.choices or choice in _YES_NO)
            ):
                return self._chosen(field, [choice])
            case ast.Compare(ast.Name(id=choice), [ast.In()], [ast.Name(id=field)]):
                # One choice in brackets is no tuple to Python, and so looks like a ticked one.
                if choice in self.choices or choice.startswith("id10"):
                    field, choice = choice, field
                return self._chosen(field, [choice])
            case ast.Compare(ast.Name(id=field), [ast.In()], [ast.Tuple(elts=choices)]):
                return self._chosen(field, list(map(ast.unparse, choices)))
            case ast.Compare(left, signs, others) if all(type(s) in _OPERATORS for s in signs):
                values = [self._value(part) for part in (left, *others)]
                tests = zip(signs, pairwise(values), strict=True)
                return _known(
                    reduce(operator.and_, (_OPERATORS[type(s)](*ab) for s, ab in tests)), values
                )
            case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
                values = [self._value(left), self._value(right)]
                return _known(_OPERATORS[type(sign)](*values), values)
            case ast.UnaryOp(ast.Not(), operand):
                return _known((inner := self._value(operand)) == 0, [inner])
            case ast.BoolOp(sign, parts):
                # One no settles an "and", and one yes an "or", whatever else is missing.
                values, settles = (
                    [self._value(part) for part in parts],
                    float(isinstance(sign, ast.Or)),
                )
                settled = reduce(operator.or_, (value == settles for value in values))
                return np.where(settled, settles, _known(np.array(1 - settles), values))
            case ast.Call(ast.Name(id="first"), [_, *_] as parts):
                return reduce(lambda a, b: np.where(np.isnan(a), b, a), map(self._value, parts))
            case ast.Call(ast.Name(id="usable"), [_, *_] as parts):
                found = np.array(np.nan)
                for part in parts:
                    if not (has_answer := np.isfinite(found)).all():  # dates are slow to read
                        found = np.where(has_answer, found, self._value(part))
                return np.where(np.isfinite(found), found, np.nan)
            case ast.Call(ast.Name(id="positive"), [part]):
                return np.where((inner := self._value(part)) > 0, inner, np.nan)
            case ast.Call(ast.Name(id="days"), [ast.Name(id=start), ast.Name(id=end)]):
                self._used += [start, end]
                return self.fields.days(start, end)
            case ast.Call(ast.Name(id="spare"), [part]):
                before, found = len(self._used), self._value(part)
                self._used[before:] = [name for name in self._used[before:] if name in self.fields]
                return found
            case ast.Call(ast.Name(id="longest"), [_, *_] as parts):
                return reduce(np.fmax, map(self._value, parts))
            case ast.Call(ast.Name(id="exact"), [ast.Name(id=field)]):
                self._used.append(field)
                return self.fields.numbers(field, exact=True, limits=self.limits.get(field, ()))
        raise InputError(
            f"{self._open[-1].place}: {quote(ast.unparse(node))} is not understood. The top of the "
            "standard rules lists what a rule may say."
        )

    def _named(self, name: str) -> np.ndarray:
        if name in _YES_NO:
            return np.array(_YES_NO[name])
        if name not in self._known:
            if name in self.rules:
                self._known[name] = self.run(self.rules[name])
            else:
                numbers = self.fields.numbers(name, limits=self.limits.get(name, ()))
                self._known[name] = numbers, [name]
        value, used = self._known[name]
        self._used += used
        return value

    def _chosen(self, field: str, wanted: list[str]) -> np.ndarray:
        choices = self.choices.get(field, set(_YES_NO))
        if unknown := set(wanted) - choices:
            raise InputError(
                f"{self._open[-1].place}: {field} has no choice {quote(unknown.pop())}. Check its "
                f"spelling, or add a line {field} = choices(...) that lists them all."
            )
        self._used.append(field)
        return self.fields.chosen(field, set(wanted), choices)


def _limits(rule: Rule, parts: list[ast.expr]) -> list[float]:
    texts = list(map(ast.unparse, parts))
    if len(texts) < 2 or not all(map(str.isdecimal, texts)):
        raise InputError(f"{rule.place}: give two whole numbers, as in limits(12, 119).")
    return list(map(float, texts))


def _known(result: np.ndarray, values: list[np.ndarray]) -> np.ndarray:
    """The result, but missing wherever one of the values is."""
    total = reduce(operator.add, values)
    return np.where(np.isfinite(total), result, np.where(np.isnan(total), np.nan, GAP))
