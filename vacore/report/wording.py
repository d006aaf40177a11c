"""Settings and outcomes in plain sentences. Whoever shows them escapes them."""

import numpy as np
import pandas as pd

from vacore.curation.decision import NOTE, Decision
from vacore.curation.decisions import Decisions
from vacore.curation.export import Export, prior_changes
from vacore.curation.outcome import Outcome
from vacore.errors import plural
from vacore.findings.result import Review
from vacore.findings.sentences import (
    CAUSE_DECISIONS,
    brief,
    cause_labels,
    in_the_table,
    plain,
    question_labels,
    written,
)
from vacore.model import Probbase
from vacore.model.fractions import LEVEL_NAMES
from vacore.objectives import OBJECTIVES
from vacore.study.settings import GAPS, KNOWN_SAMPLES, KNOWN_SOURCES, METHODS, RECOMMENDED

OBJECTIVE_TITLES = {name: kind.title for name, kind in OBJECTIVES.items()}
OBJECTIVE_LIMITS = {
    name: f"{kind.measures} {kind.establishes}" for name, kind in OBJECTIVES.items()
}
DECIDED = {"accept": "accepted", "edit": "edited", "reject": "rejected", "defer": "deferred"}
LEVEL_TITLES = {"hiv": "HIV", "malaria": "Malaria", "covid": "Covid"}
LIMITS = (
    "Without deaths of known cause, nobody can tell whether a changed table assigns causes "
    "better. An error that also changes which deaths look like a cause cannot be seen at all.",
    "A finding says that a cause's deaths differ from what the table would lead you to expect "
    "here. On real deaths, even strong findings were sometimes wrong, and more often among "
    "children and newborns. A finding need not hold for another population.",
    "An entry that is no finding may still be wrong, because rare causes need many interviews.",
    "A refitted prior row is made for these deaths, at these prevalences of HIV and malaria.",
)
ALL_WITHDRAWN = "Every finding was withdrawn, by the decisions on causes."
UNPROVEN = "These interviews alone cannot tell which table is closer to the true causes."
WHAT_FINDINGS_BUY = (
    "In our tests, accepting findings gave a truer table and left accuracy about where it was."
)
WHAT_LABELS_BUY = (
    "In our tests on real deaths, 100 random deaths with a hospital's diagnosis made InterVA's "
    "cause fractions clearly more accurate. Causes coded from the interview gave about half that "
    "gain. Most of it comes from counting the known causes, and not from accepting findings."
)
WHO_RUNS_AN_ADDED_ROW = (
    "This app and its command 'assign' can run a table with an added row. The real InterVA and "
    "InSilicoVA programs cannot: they read by position, and take only the standard's own rows."
)
WHAT_LEVELS_ARE = (
    "A reporting level is how often a question is answered yes here, whatever the cause. It comes "
    "from wording, translation and interviewers, and seldom holds elsewhere. It is for the analyst "
    "to check, and not for a physician to decide."
)
WHAT_LEVELS_DO = (
    "This moves every cause's entry to how often the question is answered yes here, as far as "
    "InSilicoVA heeds its No answers. The table is then for this site alone. In our tests it made "
    "InSilicoVA's cause fractions more accurate than the decisions alone did."
)
WHAT_A_SUMMARY_HOLDS = (
    "A summary holds the table, the name that you give, and whole percentages and rounded counts "
    "for causes with at least 20 deaths. It leaves out answers that fewer than five deaths gave. "
    "Known causes, strata, decisions and notes play no part in it."
)
WHAT_IS_NOT_PROTECTED = (
    "Two summaries of nearly the same deaths give away the difference between them, so send one "
    "for each batch of deaths. What most deaths of a cause have in common still shows. There is no "
    "formal guarantee."
)
NO_VERDICT_ON_FRACTIONS = (
    "There is no verdict on the cause fractions, since the known deaths helped to shape them."
)


def lapsed_in_words(lapsed: list[Decision], probbase: Probbase) -> str:
    names = "; ".join(subject_of(made, probbase) for made in lapsed)
    they, them = ("It is", "it") if len(lapsed) == 1 else ("They are", "them")
    return f"{lapsed_count(lapsed)}: {names}. {they} exported unless you drop {them}."


def lapsed_count(lapsed: list[Decision]) -> str:
    return plural(len(lapsed), "change is no longer a finding", "changes are no longer findings")


def decision_in_words(made: Decision, probbase: Probbase) -> str:
    if made.action == NOTE:
        told = "Noted"
    elif made.is_on_cause:
        told = CAUSE_DECISIONS[made.action]
    else:
        told = DECIDED[made.action].capitalize()
    if made.value is not None:
        told += f", to {in_the_table(written(made.value, probbase), probbase)}"
    return f"{told}, by {made.reviewer}" if made.reviewer else told


def subject_of(made: Decision, probbase: Probbase) -> str:
    question = question_labels(probbase).get(made.question, "The deaths")
    return f"{brief(question)} in {cause_labels(probbase)[made.cause]}"


def conflicts_in_words(decisions: Decisions, probbase: Probbase) -> list[str]:
    return [
        f"Decided twice, without sight of each other: {subject_of(new, probbase)}. "
        f"In force: {decision_in_words(new, probbase)}. "
        f"Replaced: {decision_in_words(old, probbase)}."
        for old, new in decisions.conflicts
    ]


def movement(outcome: Outcome) -> str:
    """What the user's algorithm does with the export."""
    changed = int(outcome.moves["deaths"].sum())
    told = (
        f"With the export, {outcome.algorithm} gives {changed:,} of its "
        f"{plural(outcome.deaths, 'death')} ({changed / max(outcome.deaths, 1):.0%}) another top "
        "cause."
    )
    if outcome.moved < 0.005:
        return f"{told} The cause fractions hardly move."
    most = moving_most(outcome, 1).iloc[0]
    return (
        f"{told} The fraction that moves most is {most['cause_name']}: from {most['before']:.0%} "
        f"to {most['after']:.0%}."
    )


def moving_most(outcome: Outcome, count: int) -> pd.DataFrame:
    fractions = outcome.fractions.dropna(subset="after")
    return fractions.loc[(fractions["after"] - fractions["before"]).abs().nlargest(count).index]


def undetermined(outcome: Outcome) -> str:
    before, after = outcome.undetermined
    if max(before, after) < 0.005:
        return ""
    return f"Undetermined: {before:.0%} before, and {after:.0%} with the export."


def parts(outcome: Outcome) -> list[str]:
    """What each part of the export does alone, if it has several."""
    told = []
    for row in outcome.parts.iloc[:-1].itertuples():
        most = f", and {row.cause_name} goes from {row.before:.0%} to {row.after:.0%}"
        deaths = plural(row.deaths, "death gets", "deaths get")
        told.append(f"{row.part}: {deaths} another top cause{most if row.deaths else ''}.")
    return told


def export_holds(probbase: Probbase, export: Export) -> str:
    decided = export.decided.values != probbase.values
    told = f"Entries changed by decisions: {decided.sum():,}."
    if lowered := int(np.count_nonzero(export.decided.prior != probbase.prior)):
        told += f" Priors lowered by decisions: {lowered:,}."
    if export.levelled:
        moved = (export.levelled.values != probbase.values) & ~decided
        told += f" Entries moved to this site's reporting levels: {moved.sum():,}."
    if export.balanced:
        told += f" Priors refitted for InterVA: {len(prior_changes(probbase, export)):,}."
    return f"{told} Nothing else differs from {probbase.name}."


def why_fractions_differ(outcome: Outcome) -> str:
    """Between the algorithm's with the export, and the review's own."""
    why = (
        "The prior row moves them towards the random sample, as far as its size allows."
        if outcome.export.balanced and outcome.fractions["counted"].notna().any()
        else "The prior row holds them as near to the old ones as it can, since nothing shows "
        "others to be better."
        if outcome.export.balanced
        else "They come from different algorithms."
    )
    return f"These are {outcome.algorithm}'s fractions, and not the review's own estimate. {why}"


def table_distance(review: Review) -> str:
    if review.distance < 0.5:
        return (
            "The table is close to these interviews overall, so it has much weight in the review."
        )
    return (
        "The table is far from these interviews overall, as physicians' tables usually are. So the "
        "review leans on the interviews, and judges only the causes that draw many deaths. Some "
        "of those may still not occur here, so look at their cards."
    )


def settings_in_words(review: Review) -> dict[str, str]:
    settings, changed = review.settings, review.account.changed_by_checks
    levels = settings.levels.items()
    if review.is_pooled:
        return {"Method": "Pooled from the sites' own reviews, with a random-effects estimate"}
    known = (
        f"{plural(review.known_deaths, 'death')}. {KNOWN_SAMPLES[settings.known_sample]}. "
        f"{KNOWN_SOURCES[settings.known_source]}."
    )
    told = {
        "Method": METHODS[settings.method],
        "Algorithm": settings.algorithm_title,
        "What is used": settings.uses,
        "Reporting levels in the export": "yes" if settings.move_levels else "",
        "Prevalences": ", ".join(
            f"{LEVEL_TITLES[name]} {LEVEL_NAMES[level]}" for name, level in levels
        ),
        "Known causes": known if review.known_deaths else "",
        "Cause fractions": settings.fractions.name
        if settings.fractions
        else "estimated from the interviews",
        "Blocks": f"{len(set(review.blocks.labels))}, {review.blocks.name}",
        "An error is an entry": settings.error_rule,
        "How sure the model must be": f"{settings.certainty:.0%}"
        if settings.method == RECOMMENDED
        else "",
        "A missing answer means": GAPS[settings.gaps],
        "InterVA's checks in the review": "off"
        if changed is None
        else f"on; {plural(changed, 'answer')} changed",
        "Data faults": "set aside" if settings.screen else "not set aside",
        "Groups' faulty answers": "treated as missing" if settings.blank_group_faults else "",
        "Used despite a fault": ", ".join(settings.trusted),
        "Only deaths with": "; ".join(
            f"{by}: {', '.join(names)}" for by, names in settings.only.items()
        ),
        "Left out": ", ".join([*settings.without_questions, *settings.without_causes]),
        "Strata": settings.strata or "",
        "Entries held fixed": str(len(settings.fixed) or ""),
        "Constants varied": ", ".join(
            f"{name} = {plain(value, 6)}" for name, value in settings.constants.items()
        ),
    }
    return {name: text for name, text in told.items() if text}
