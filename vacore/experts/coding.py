"""Choosing deaths for a physician to code, and the workbook that they do it in."""

import io
from collections.abc import Sequence

import numpy as np
import pandas as pd

from vacore.attribution.assignment import own_posterior
from vacore.attribution.attribution import Attribution, attribute
from vacore.errors import InputError
from vacore.io.interviews.known import ANSWERS_COLUMN, CAUSES_SHEET, GUIDE_SHEET, KNOWN_SHEET
from vacore.io.tables.workbooks import new_workbook, write_row
from vacore.model import YES, Interviews, Probbase
from vacore.model.matching import literal_answers
from vacore.study.settings import Settings
from vacore.study.study import prepare

_HELP = (
    f"In the sheet {KNOWN_SHEET}, give each death's underlying cause. Pick it from the list.",
    "Leave a cell empty where the cause cannot be told. Do not skip deaths for being hard: the "
    "list is a random sample, and only a whole one can correct the cause fractions.",
    "Then load this file as the known causes, and say that they are a random sample. They count "
    "as coded from the interview, unless you say that they came from other records.",
    "This file is personal data. Keep it as you keep the interviews.",
)


def deaths_to_code(
    probbase: Probbase,
    interviews: Interviews,
    count: int,
    settings: Settings | None = None,
    *,
    seed: int = 0,
) -> list[str]:
    """The IDs of a random sample that is spread evenly over likeliest cause and certainty."""
    return pick(attribute(prepare(probbase, interviews, settings or Settings())), count, seed)


def pick(attribution: Attribution, count: int, seed: int = 0) -> list[str]:
    """Every k-th of the sorted deaths, from a random start, so that each has the same chance."""
    study = attribution.study
    ids = study.interviews.ids[study.cohort.used]
    eligible = np.asarray(~ids.duplicated(keep=False) & (ids != ""))
    if study.known:
        eligible &= study.known.labels.of_death[study.cohort.used] < 0  # even if they were not used
    if not 1 <= count <= eligible.sum():
        raise InputError(
            f"{study.interviews.name}: {eligible.sum():,} deaths have an ID of their own and no "
            f"known cause, so {count:,} cannot be picked. Ask for a number from 1 up to that."
        )
    posterior = own_posterior(attribution)[eligible]
    order = np.lexsort(
        (study.lots[eligible], posterior.max(axis=1).round(6), posterior.argmax(axis=1))
    )
    places = (np.arange(count) + np.random.default_rng(seed).random()) * len(order) / count
    # Sorted, so that the order gives no hint of the cause.
    return sorted(ids[eligible][order[places.astype(int)]])


def coding_table(
    probbase: Probbase, interviews: Interviews, ids: Sequence[str], with_answers: bool
) -> pd.DataFrame:
    table = pd.DataFrame({"ID": list(ids), "cause": ""})
    if with_answers:
        table[ANSWERS_COLUMN] = _yes_answers(probbase, interviews, ids)
    return table


def coding_workbook(
    probbase: Probbase, interviews: Interviews, ids: Sequence[str], with_answers: bool = False
) -> bytes:
    """IDs beside a drop-down of causes. It never shows a suggested cause."""
    out = io.BytesIO()
    with new_workbook(out) as book:
        sheet, text = book.add_worksheet(KNOWN_SHEET), {"num_format": "@", "valign": "top"}
        sheet.set_column(0, 0, 24, book.add_format(text))
        sheet.set_column(1, 1, 44, book.add_format(text | {"bg_color": "#FFF6D6", "border": 4}))
        sheet.set_column(2, 2, 120, book.add_format(text | {"text_wrap": True}))
        table = coding_table(probbase, interviews, ids, with_answers)
        write_row(sheet, 0, list(table), book.add_format({"bold": True, "bottom": 1}))
        for row, cells in enumerate(table.to_numpy().tolist(), 1):
            write_row(sheet, row, cells)
        sheet.freeze_panes(1, 0)

        guide, causes = book.add_worksheet(GUIDE_SHEET), book.add_worksheet(CAUSES_SHEET)
        for row, line in enumerate(_HELP):
            write_row(guide, row, [line])
        for row, name in enumerate(sorted(probbase.cause_labels)):
            write_row(causes, row, [name])
        # A warning and not a refusal, since a coarse label such as "cancer" is welcome too.
        choices = {"validate": "list", "source": f"=Causes!$A$1:$A${len(probbase.causes)}"}
        sheet.data_validation(1, 1, len(ids), 1, choices | {"error_type": "warning"})
    return out.getvalue()


def _yes_answers(probbase: Probbase, interviews: Interviews, ids: Sequence[str]) -> list[str]:
    first = np.flatnonzero(~interviews.ids.duplicated())
    chosen = interviews.subset(first[interviews.ids[first].get_indexer(ids)])
    labels = np.array([f"{label}; " for label in probbase.question_labels], object)
    joined = (literal_answers(probbase, chosen) == YES).astype(object) @ labels
    return [text.removesuffix("; ")[:32_000] for text in joined]
