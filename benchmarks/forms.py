"""Seeded interviews that obey a WHO form's own skip logic. The conversion's tests share this."""

import math
import random
import re
from datetime import date, timedelta
from functools import cache
from pathlib import Path
from types import CodeType
from typing import Any

import pandas as pd

_AGES = (0, 0, 1, 3, 10, 60, 200, 700, 3000, 6000, 9000, 12000, 20000, 27000)  # in days
_NUMBERS = (0, 1, 1, 2, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 20, 21, 25, 30, 45, 88, 99)
_WEIGHTS = (0, 1800, 2400, 3000, 3500, 4700)


class Value(float):
    """A field as XPath has it: text, which is a number where one is needed."""

    text: str

    def __new__(cls, text: str) -> "Value":
        is_date = re.fullmatch(r"\d{4}-\d\d-\d\d", text)
        number = text if re.fullmatch(r"-?\d+(\.\d*)?", text) else "nan"
        made = super().__new__(cls, date.fromisoformat(text).toordinal() if is_date else number)
        made.text = text
        return made

    def __eq__(self, other: object) -> bool:
        return self.text == other if isinstance(other, str) else float(self) == other

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __bool__(self) -> bool:
        return bool(self.text)

    __hash__ = float.__hash__


def _text(value: Any) -> str:
    if isinstance(value, Value):
        return value.text
    if isinstance(value, str):
        return value
    return "NaN" if math.isnan(value) else f"{float(value):.10g}"


_FUNCTIONS = {
    "selected": lambda field, choice: _text(choice) in field.text.split(),
    "count_selected": lambda field: len(field.text.split()),
    "string_length": lambda field: len(field.text),
    "choose": lambda test, yes, no: yes if test else no,
    "int": lambda value: math.nan if math.isnan(value) else math.trunc(value),
    "today": lambda: 1e6,
    "date": lambda value: value,
    "TRUE": True,
}


class _Scope(dict):
    def __missing__(self, name: str) -> Value:
        """To XPath, any other word is a field that is not there."""
        return Value("")


@cache
def _compiled(xpath: str) -> CodeType:
    code = re.sub(r"\$\{\s*(\w+)\s*\}", r"field('\1')", " ".join(xpath.split()))
    for old, new in {
        r"(?<![<>!])=": "==", r"\bif ?\(": "choose(", r"\bdiv\b": "/", r"\bmod\b": "%",
        "-selected": "_selected", "-length": "_length", r"(?<![\w)'])\.(?![\w.])": "field('.')",
        r"([<>]=?) ?'(\d+)'": r"\1 \2",
    }.items():  # fmt: skip
        code = re.sub(old, new, code)
    return compile(code, "form", "eval")


class Form:
    def __init__(self, path: Path) -> None:
        sheets = pd.read_excel(path, None, dtype=str, engine="calamine")
        self.survey = sheets["survey"].fillna("").map(str.strip).to_dict("records")
        lists = sheets["choices"].dropna(subset="name").map(str.strip, na_action="ignore")
        self.choices = lists.groupby(lists.columns[0])["name"].agg(list)

    def interviews(self, count: int, seed: int = 0) -> pd.DataFrame:
        rng = random.Random(seed)
        rows = [self._interview(rng) | {"instanceID": f"uuid:{i}"} for i in range(count)]
        return pd.DataFrame(rows, dtype=object)

    def _interview(self, rng: random.Random) -> dict[str, str]:
        row: dict[str, str] = {}
        scope = _Scope(_FUNCTIONS, field=lambda name: Value(row.get(name, "")))
        died = date(2020, 1, 1) + timedelta(rng.randrange(1500))
        born, groups = died - timedelta(rng.choice(_AGES)), [True]
        for item in self.survey:
            kind, name = (
                re.sub(r"^(begin|end)_", r"\1 ", item["type"]).split() or [""],
                item["name"],
            )
            if kind[0] == "end" and len(kind) > 1:
                groups.pop()
                continue
            asked = groups[-1] and (
                not item["relevant"] or eval(_compiled(item["relevant"]), {}, scope)
            )
            if kind[0] == "begin":
                groups.append(bool(asked))
            elif not name or kind[0] == "note":
                continue
            elif not asked:
                row[name] = ""
            elif kind[0] == "calculate":
                row[name] = _text(eval(_compiled(item["calculation"]), {}, scope))
            elif kind[0] == "date":
                row[name] = str(born if name == "Id10021" else died)
            else:
                for _ in range(50):
                    row[name] = row["."] = self._answer(kind, name, rng)
                    if not item["constraint"] or eval(_compiled(item["constraint"]), {}, scope):
                        break
                del row["."]
        return row

    def _answer(self, kind: list[str], name: str, rng: random.Random) -> str:
        if kind[0] in ("integer", "decimal"):
            return str(rng.choice(_WEIGHTS if name == "Id10366" else _NUMBERS))
        if not kind[0].startswith("select"):
            return "text"
        if name == "Id10013":
            return "yes"
        offered = self.choices[kind[1]]
        # Most people have few symptoms, and nearly all know their dates.
        usual = {"yes": 8 if name in ("Id10020", "Id10022") else 1, "no": 3, "undetermined": 0.02}
        weights = [0.05 if one.lower() in ("dk", "ref") else usual.get(one, 1) for one in offered]
        if name == "Id10077":  # an injury skips most of the form
            weights[offered.index("no")] = 12
        count = 1 + (kind[0] == "select_multiple" and rng.random() < 0.3)
        return " ".join(dict.fromkeys(rng.choices(offered, weights, k=count)))
