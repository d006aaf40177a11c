"""A raw export to interviews. Names, dates and narratives are left behind with the table."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from vacore.constants import FEWEST_SHOWN
from vacore.errors import InputError, quote, some
from vacore.io.odk.fields import FORMS, Fields, field_of, form_of
from vacore.io.odk.language import Interpreter, Rule, parse, plain_rule, standard_text
from vacore.io.tables.source import Readable, as_source, name_of, read_whole
from vacore.io.tables.table import Table
from vacore.model import MISSING, NO, YES, Interviews
from vacore.model.interviews import Conversion
from vacore.model.names import key
from vacore.model.who.standard_order import ORDERS

_CONSENT = "id10013"


def convert(
    table: Table,
    id_column: int | None,
    keep: Sequence[str],
    form: str | None,
    own_rules: Readable | None,
) -> Interviews:
    everyone = Fields(table, np.flatnonzero(table.filled))
    form = form_of(table.name, everyone.columns, form)
    agreed = everyone.chosen(_CONSENT, {"yes"}, {"yes", "no"})
    # An export from which the question was removed, or emptied, says nothing of consent.
    asked = np.isfinite(agreed).any()
    fields = Fields(table, everyone.rows[agreed == 1] if asked else everyone.rows)
    if not len(fields.rows):
        raise InputError(
            f"{table.name}: it has no interview with consent (Id10013). Choose the full export."
        )

    questions = ORDERS["2022" if form == "2022" else "2016"].questions
    rules = parse("the standard rules", standard_text(form), form)
    changed = _own_rules(own_rules, form, rules, questions) if own_rules is not None else {}
    answers, about = _answers(Interpreter(rules | changed, fields), questions)
    if id_column is not None and not fields.strings(id_column).any():
        id_column = None
    rows = fields.rows + table.first_row
    refused = np.setdiff1d(everyone.rows, fields.rows) + table.first_row
    kept = {name: position for name in keep if (position := _column(table, name)) is not None}
    conversion = Conversion(
        table.name, form, tuple(refused.tolist()), about, _others(table, id_column)
    )
    return Interviews(
        questions,
        answers,
        rows if id_column is None else fields.strings(id_column),
        pd.DataFrame({name: fields.strings(at) for name, at in kept.items()}, range(len(rows))),
        table.name,
        rows,
        tuple((np.flatnonzero(~table.filled & ~table.repeated_headers) + table.first_row).tolist()),
        notes=(*table.notes, *_notes(conversion, bool(asked), id_column, list(changed))),
        has_ids=id_column is not None,
        id_column="" if id_column is None else table.header[id_column].strip(),
        conversions=(conversion,),
    )


def _own_rules(
    source: Readable, form: str, ours: dict[str, Rule], questions: Sequence[str]
) -> dict[str, Rule]:
    if isinstance(source := as_source(source), pd.DataFrame):
        raise InputError("The rules must be a text file, with a line NAME = RULE for each.")
    data = read_whole(source)
    text = data.decode(
        "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace"
    )
    rules = parse(name_of(source), text, form)
    mentioned = {
        word for rule in (ours | rules).values() for word in re.findall(r"\w+", rule.text.lower())
    }
    for name, rule in rules.items():
        if name not in {*questions, *ours, *mentioned} and not rule.text.startswith("choices"):
            raise InputError(
                f"{rule.place}: {quote(name)} is no question of {FORMS[form]}, and no rule uses "
                "it. Check its spelling."
            )
    return {
        name: rule
        for name, rule in rules.items()
        if name not in ours or rule.text != ours[name].text
    }


def _answers(interpreter: Interpreter, questions: Sequence[str]) -> tuple[np.ndarray, pd.DataFrame]:
    fields, rows = interpreter.fields, []
    answers = np.empty((len(fields.rows), len(questions)), np.int8, order="F")
    for k, question in enumerate(questions):
        rule = interpreter.rules.get(question) or plain_rule(question)
        value, used = interpreter.run(rule)
        yes, no = value == 1, value == 0
        if (np.isfinite(value) & ~yes & ~no).any():
            raise InputError(
                f"{rule.place}: it gives a number. Compare that with one, as in ... >= 7."
            )
        answers[:, k] = (
            MISSING + yes.view(np.int8) * (YES - MISSING) + no.view(np.int8) * (NO - MISSING)
        )
        lost = {f: fields.not_understood[f] for f in used if fields.not_understood.get(f)}
        rows.append(
            {
                "question": question,
                "rule": rule.text,
                "fields": " ".join(_spelt(field) for field in used if field in fields),
                "absent": " ".join(_spelt(field) for field in used if field not in fields),
                "not_understood": "; ".join(_values(field, texts) for field, texts in lost.items()),
                "yes": int(np.count_nonzero(yes)),
                "no": int(np.count_nonzero(no)),
                "missing": int(len(value) - np.count_nonzero(yes | no)),
            }
        )
    answers.flags.writeable = False
    return answers, pd.DataFrame(rows)


def _spelt(field: str) -> str:
    return re.sub(r"^id10", "Id10", field)


def _values(field: str, counts: Mapping[str, int]) -> str:
    """Only what looks like a choice or a number: a name or a date may be in the wrong field."""
    shown = {
        text: count
        for text, count in counts.items()
        if re.fullmatch(r"[a-z_]{1,40}|-?\d{1,4}|\S{1,2}", text)
        or (count >= FEWEST_SHOWN and re.fullmatch(r"\D{1,30}", text))
    }
    others = sum(counts.values()) - sum(shown.values())
    told = [f"{quote(text)} ({count:,})" for text, count in list(shown.items())[:10]]
    return f"{_spelt(field)}: " + ", ".join(told + [f"other text ({others:,})"] * bool(others))


def _column(table: Table, name: str) -> int | None:
    """By its whole heading, or by the field's name alone."""
    for names in (map(key, table.header), map(field_of, table.header)):
        if key(name) in (listed := list(names)):
            return listed.index(key(name))
    return None


def _others(table: Table, id_column: int | None) -> tuple[str, ...]:
    """The headings that could be kept, the form's own fields last."""
    headings = [
        text.strip() for i, text in enumerate(table.header) if text.strip() and i != id_column
    ]
    return tuple(sorted(headings, key=lambda text: field_of(text).startswith("id10")))


def _notes(
    conversion: Conversion, asked: bool, id_column: int | None, changed: list[str]
) -> list[str]:
    about = conversion.questions
    unfed, lost = (
        about.loc[test, "question"]
        for test in (about["fields"] == "", about["not_understood"] != "")
    )
    told = {
        f"Converted from a raw export of the form {FORMS[conversion.form]}.": True,
        f"Interviews without consent were left out: {len(conversion.without_consent):,}.": asked,
        "It does not record consent (Id10013), so every interview was kept.": not asked,
        f"Questions whose every field is absent, and so unanswered: {some(unfed, 12)}.": len(unfed),
        f"Values that were not understood count as missing, in {some(lost, 12)}.": len(lost),
        f"Your own rules were used for {some(changed, 12)}.": changed,
        "There is no instanceID, KEY or _uuid, so row numbers serve as IDs.": id_column is None,
    }
    return [text for text, applies in told.items() if applies]
