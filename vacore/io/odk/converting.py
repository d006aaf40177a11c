"""A raw export to interviews. Names, dates and narratives are left behind with the table."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from vacore import limits
from vacore.errors import InputError, quote, some
from vacore.io.odk.fields import Fields, Headings, field_of
from vacore.io.odk.language import Interpreter, Rule, parse, plain_rule, standard_text
from vacore.io.odk.sexes import SEX
from vacore.io.odk.submissions import (
    consent,
    context,
    edits,
    id_positions,
    levels_in_words,
    not_decrypted,
    quotable,
    review_states,
    unread_dates,
    values_in_words,
)
from vacore.io.odk.versions import FORMS, versions_of
from vacore.io.tables.source import Readable, as_source, name_of, read_whole
from vacore.io.tables.table import Table
from vacore.model import MISSING, NO, YES, Interviews
from vacore.model.interviews import YEAR, YEAR_OF_DEATH, Conversion
from vacore.model.names import key
from vacore.model.who.standard_order import ORDERS
from vacore.model.who.standards import WHO2016

_NO_CONSENT, _REJECTED, _ENCRYPTED, _BLANK = (
    "no consent",
    "rejected",
    "not decrypted",
    "nothing filled in",
)
_DECRYPT = "Export them again with the passphrase."


@dataclass(frozen=True)
class Options:
    id_column: str | None = None
    keep: Sequence[str] = ()
    form: str | None = None
    rules: Readable | None = None
    codes: Mapping[str, str] = field(default_factory=dict)
    keep_rejected: bool = False


def convert(table: Table, options: Options) -> Interviews:
    everyone = Fields(table, Headings(table.header), np.flatnonzero(table.filled), options.codes)
    limits.check(table.name, len(everyone.rows), limits.DEATHS, "deaths")
    fields, left_out, notes = _usable(everyone, options.keep_rejected)
    versions, ids = versions_of(fields, options.form), id_positions(fields, options.id_column)
    questions = ORDERS["2022" if versions[0] == "2022" else "2016"].questions
    answers = np.empty((len(versions), len(questions)), np.int8, order="F")
    conversions, changed, lost = list[Conversion](), list[str](), Counter[str]()
    sexes, impossible = Counter[str](), list[str]()
    for form in sorted(set(versions)):
        rules = parse("the standard rules", standard_text(form), form)
        own = {} if options.rules is None else _own_rules(options.rules, form, rules, questions)
        part, everywhere = fields.of_rows(rows := versions == form), rows.all()
        found, about = _answers(Interpreter(rules | own, part), questions)
        answers[slice(None) if everywhere else rows] = found
        sexes.update(part.not_understood.pop(SEX, {}))
        unknown = sum(map(Counter, part.not_understood.values()), Counter[str]())
        others, shown = _others(table, ids), quotable(dict(unknown.most_common()))
        conversions.append(Conversion(table.name, form, (), about, others, (), shown))
        impossible += [
            f"{_spelt(name)} ({count:,}, allowed {allowed})"
            for name, (count, allowed) in part.impossible.items()
        ]
        changed, lost = [*changed, *own], lost + unknown
    answers.flags.writeable = False

    headings = [table.header[at].strip() for at in ids]
    rejected = everyone.of_rows(left_out[_REJECTED])
    rows_of = {
        why: tuple((everyone.rows[at] + table.first_row).tolist()) for why, at in left_out.items()
    }
    conversions[0] = replace(
        conversions[0],
        without_consent=rows_of.pop(_NO_CONSENT),
        rejected=rows_of.pop(_REJECTED),
        unfilled=rows_of,
        unknown_sexes=quotable(sexes),
        rejected_edits=dict(zip(rejected.first_of(*headings), edits(rejected), strict=True)),
    )

    notes = [_versions_in_words(versions), *notes, *_gaps(conversions, lost), *unread_dates(fields)]
    if impossible:
        notes.append(
            "Values that cannot be true were not understood, and any other field was used in "
            f"their place: {'; '.join(impossible)}. Correct them in the export, or change the "
            "limits with --rules."
        )
    notes += _without_age_or_sex(questions, answers, sexes)
    if options.rules is not None:
        used = some(dict.fromkeys(changed), 12)
        notes.append(
            f"Your own rules were used for {used}." if used else "Your rules change nothing."
        )
    if not ids:
        notes.append("There is no instanceID, KEY or _uuid, so row numbers serve as IDs.")
    numbers = fields.rows + table.first_row
    told = context(fields, versions, bool(options.id_column) or not ids)
    notes += levels_in_words(told)
    kept = {}
    for name in options.keep:
        if at := fields.headings.find(name):
            kept[name] = fields.strings(at[0])
        elif key(name) == YEAR:
            kept[name] = told[YEAR_OF_DEATH].to_numpy()
            if undated := int((kept[name] == "").sum()):
                notes.append(
                    f"Deaths with no year of death, which are a group of their own: {undated:,}."
                )
    return Interviews(
        questions,
        answers,
        fields.first_of(*headings) if ids else numbers,
        pd.DataFrame(kept, range(len(numbers))),
        table.name,
        numbers,
        tuple((np.flatnonzero(~table.filled & ~table.repeated_headers) + table.first_row).tolist()),
        notes=(*table.notes, *notes),
        has_ids=bool(ids),
        id_column=headings[0] if ids else "",
        conversions=tuple(conversions),
        context=told,
    )


def _usable(
    everyone: Fields, keep_rejected: bool
) -> tuple[Fields, dict[str, np.ndarray], list[str]]:
    """With (n,) masks of the rows that are left out, by reason, and notes on them."""
    agreed, (rejected, doubted, unknown), notes = consent(everyone), review_states(everyone), []
    encrypted = not_decrypted(everyone)
    blank = everyone.blank() & ~encrypted
    filled = ~encrypted & ~blank
    if encrypted.any():
        notes.append(f"Rows that were not decrypted were left out: {encrypted.sum():,}. {_DECRYPT}")
    if blank.any():
        notes.append(f"Rows in which nothing is filled in were left out: {blank.sum():,}.")
    if agreed is None:
        notes.append("It does not record consent (Id10013), so every interview was kept.")
        agreed = filled
    else:
        agreed = agreed & filled
        notes.append(f"Interviews without consent were left out: {(filled & ~agreed).sum():,}.")
    if count := (rejected & agreed).sum():
        how = "were kept, as you asked" if keep_rejected else "were left out (--keep-rejected)"
        notes.append(f"Submissions that were rejected on the server {how}: {count:,}.")
    if count := (doubted & agreed).sum():
        notes.append(f"Submissions that have issues or are on hold were kept: {count:,}.")
    if unknown:
        notes.append(
            "Submissions whose state on the server was not understood were kept: "
            f"{values_in_words(unknown)}. Write 'rejected' for those that should be left out."
        )
    rejected = rejected & agreed & (not keep_rejected)
    if not (usable := agreed & ~rejected).any():
        if encrypted.any():
            raise InputError(f"{everyone.table.name}: its rows were not decrypted. {_DECRYPT}")
        raise InputError(
            f"{everyone.table.name}: it has no interview with consent (Id10013) that was not "
            "rejected. Choose the full export."
        )
    left_out = {
        _NO_CONSENT: filled & ~agreed,
        _REJECTED: rejected,
        _ENCRYPTED: encrypted,
        _BLANK: blank,
    }
    return everyone.of_rows(usable), left_out, notes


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
        told = [f"{_spelt(f)}: {values_in_words(lost[f])}" for f in lost]
        told += [
            f"{_spelt(f)}: cannot be true ({fields.impossible[f][0]:,})"
            for f in used
            if f in fields.impossible
        ]
        rows.append(
            {
                "question": question,
                "rule": rule.text,
                "fields": " ".join(_spelt(name) for name in used if name in fields),
                "absent": " ".join(_spelt(name) for name in used if name not in fields),
                "not_understood": "; ".join(told),
                "yes": int(np.count_nonzero(yes)),
                "no": int(np.count_nonzero(no)),
                "missing": int(len(value) - np.count_nonzero(yes | no)),
            }
        )
    return answers, pd.DataFrame(rows)


def _spelt(name: str) -> str:
    return re.sub(r"^id10", "Id10", name)


def _others(table: Table, ids: list[int]) -> tuple[str, ...]:
    """The headings that could be kept, the form's own fields last."""
    headings = [
        text.strip() for i, text in enumerate(table.header) if text.strip() and [i] != ids[:1]
    ]
    return tuple(sorted(headings, key=lambda text: field_of(text).startswith("id10")))


def _versions_in_words(versions: np.ndarray) -> str:
    counts = pd.Series(versions).value_counts().sort_index()
    if len(counts) == 1:
        return f"Converted from a raw export of the form {FORMS[counts.index[0]]}."
    parts = "; ".join(f"{count:,} of {FORMS[form]}" for form, count in counts.items())
    return f"Converted from a raw export, each interview by its own form: {parts}."


def _gaps(conversions: list[Conversion], lost: Counter[str]) -> list[str]:
    about, told = pd.concat([one.questions for one in conversions]), []
    is_fed = (about["fields"] != "").groupby(about["question"], sort=False).any()
    if len(unfed := is_fed.index[~is_fed]):
        told.append(f"Questions whose every field is absent, and so unanswered: {some(unfed, 12)}.")
    if lost and len(names := about.loc[about["not_understood"] != "", "question"].unique()):
        shown = values_in_words(dict(Counter(quotable(lost)).most_common(5)))
        cure = f" The commonest are {shown}. Say what each means (--code VALUE=yes, no or missing)."
        told.append(
            f"Values that were not understood count as missing, in {some(names, 12)}."
            + (cure if shown else "")
        )
    return told


def _without_age_or_sex(
    questions: Sequence[str], answers: np.ndarray, sexes: Counter[str]
) -> list[str]:
    def yes(names: Sequence[str]) -> np.ndarray:
        return (answers[:, np.isin(questions, names)] == YES).any(axis=1)

    told = []
    if ageless := int((~yes(WHO2016.ages)).sum()):
        told.append(f"Deaths with no age, to which InterVA gives no cause: {ageless:,}.")
    if ageless == len(answers):
        told.append("If the age is in a field of your own, name it with --rules.")
    # The table of 2022 has no question for a man: he is a No to the others.
    has_sex = (
        yes(["i019a", "i019b"])
        if "i019a" in questions
        else answers[:, questions.index("i019b")] != MISSING
    )
    if sexless := int((~has_sex).sum()):
        told.append(f"Deaths with no sex, to which InterVA gives no cause: {sexless:,}.")
    if sexes:
        told.append(
            f"The sex (Id10019) has values that were not understood: {values_in_words(sexes)}. "
            "Say what each means (--code VALUE=male, female or undetermined)."
        )
    return told
