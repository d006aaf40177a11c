"""InterVA as its own programs run it: skip rules, consistency checks and exact zeros."""

import numpy as np
import pandas as pd

from vacore.algorithms.answers import Answers
from vacore.algorithms.base import softmax
from vacore.model import MISSING, NO, YES, CauseFractions, Interviews, Probbase
from vacore.model.matching import literal_answers
from vacore.model.names import positions
from vacore.model.probbase import Outcomes
from vacore.model.who.standards import WHO2012, WHO2022

STATUSES = ("ok", "no_age", "no_sex", "no_symptoms")
NO_CAUSE = "no_cause"  # not skipped, but the table's zeros rule out every cause


def skip_reasons(probbase: Probbase, literal: np.ndarray) -> np.ndarray:
    """(n,) positions in STATUSES. Only InterVA's own layouts have skip rules."""
    standard = probbase.standard
    if standard is None or probbase.rules is None:
        return np.zeros(len(literal), dtype=int)

    def highest(names: tuple[str, ...]) -> np.ndarray:
        found = positions(names, probbase.questions)
        return literal[:, found[found >= 0]].max(axis=1, initial=MISSING)

    # In 2022 a man is a No to both sex questions.
    no_sex = highest(standard.sexes) < (NO if standard is WHO2022 else YES)
    missing = [highest(standard.ages) < YES, no_sex, has_no_symptom(probbase, literal)]
    return np.select(missing, [1, 2, 3], 0)


def has_no_symptom(probbase: Probbase, literal: np.ndarray) -> np.ndarray:
    """(n,) mask, by InterVA's test: no yes in the standard's run of questions on symptoms."""
    assert probbase.standard
    ends = positions(probbase.standard.symptoms, probbase.questions)
    symptoms = literal if ends.min() < 0 else literal[:, ends.min() : ends.max() + 1]
    return symptoms.max(axis=1) < YES


def check_answers(
    probbase: Probbase, literal: np.ndarray, whatever_the_answer: bool = False
) -> int:
    """Apply the consistency checks to (n, s) answers, in place. Returns how many changed.

    InSilicoVA clears a question that should not have been asked `whatever_the_answer`.
    """
    before = literal.copy(order="K")
    old = probbase.standard is WHO2012
    for _ in range(2):
        for k, rule in enumerate(probbase.rules or ()):
            own, substantive = literal[:, k], NO if probbase.refers_to_no[k] else YES
            for bar in rule.dont_ask:
                barred = literal[:, bar.question] == bar.answer
                if whatever_the_answer:
                    own[barred] = MISSING
                else:
                    own[barred & (own == substantive)] = NO if old else MISSING
            if rule.ask_if:
                parent = literal[:, rule.ask_if.question]
                # InterVA-5 compares the parent with this question's answer, not the parent's own.
                parent[(own == substantive) & (parent != substantive)] = rule.ask_if.answer
            if rule.only_if:
                own[(own == substantive) & (literal[:, rule.only_if.question] != YES)] = MISSING
    return sum(int(np.count_nonzero(a != b)) for a, b in zip(before.T, literal.T, strict=True))


def to_substantive(probbase: Probbase, literal: np.ndarray) -> Answers:
    """Flip, in place, the questions whose entries refer to No."""
    for k in np.flatnonzero(probbase.refers_to_no):
        literal[:, k] = np.where(literal[:, k] == MISSING, MISSING, 1 - literal[:, k])
    return Answers(literal)


def as_interva_reads(probbase: Probbase, interviews: Interviews) -> tuple[Answers, np.ndarray]:
    """The checked (n, s) answers, and each death's position in STATUSES."""
    literal = literal_answers(probbase, interviews)
    reasons = skip_reasons(probbase, literal)
    check_answers(probbase, literal)
    return to_substantive(probbase, literal), reasons


def exact_posterior(answers: Answers, outcomes: Outcomes) -> np.ndarray:
    """(n, m). A zero rules an outcome out; if all are ruled out, the row is all zeros."""
    table = np.vstack([outcomes.values, outcomes.prior])
    logs, zeros = np.log(np.where(table > 0, table, 1)), (table == 0).astype(float)
    scores = answers.yes @ logs[:-1] + logs[-1]
    scores[answers.yes @ zeros[:-1] + zeros[-1] > 0] = -np.inf
    return softmax(scores)


def run_interva(
    probbase: Probbase, interviews: Interviews, fractions: CauseFractions
) -> pd.DataFrame:
    """A row per death: `ID`, `status`, then a posterior per outcome code; empty if skipped."""
    prior = fractions.aligned(probbase)
    answers, reasons = as_interva_reads(probbase, interviews)
    causes = Outcomes(tuple(probbase.causes), prior, probbase.values)
    groups = [group for group in (probbase.pregnancy, causes, probbase.circumstances) if group]
    names = [name for group in groups for name in group.names]
    posterior = np.empty((len(answers), len(names)))
    for rows, chunk in answers.chunks():
        posterior[rows] = np.hstack([exact_posterior(chunk, group) for group in groups])
    posterior[reasons > 0] = np.nan
    first = len(probbase.pregnancy.names) if probbase.pregnancy else 0
    lost = ~posterior[:, first : first + len(prior)].any(axis=1)
    status = np.where(lost, NO_CAUSE, np.array(STATUSES)[reasons])
    return assignment_table(interviews.ids, status, names, posterior)


def assignment_table(
    ids: pd.Index, status: np.ndarray, names: list[str], posterior: np.ndarray
) -> pd.DataFrame:
    labels = pd.DataFrame({"ID": ids, "status": status})
    return pd.concat([labels, pd.DataFrame(posterior, columns=names, copy=False)], axis="columns")
