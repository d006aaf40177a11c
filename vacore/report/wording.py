"""Settings and outcomes in plain sentences. Whoever shows them escapes them."""

import pandas as pd

from vacore.curation.export import Export, prior_changes
from vacore.curation.outcome import Outcome
from vacore.findings.result import Review
from vacore.model import Probbase
from vacore.model.fractions import LEVEL_NAMES
from vacore.objectives import OBJECTIVES
from vacore.study.settings import GAPS, KNOWN_SAMPLES, METHODS, RECOMMENDED

OBJECTIVE_TITLES = {name: kind.title for name, kind in OBJECTIVES.items()}
OBJECTIVE_LIMITS = {
    name: f"{kind.measures} {kind.establishes}" for name, kind in OBJECTIVES.items()
}
DECIDED = {"accept": "accepted", "edit": "edited", "reject": "rejected", "defer": "deferred"}
LEVEL_TITLES = {"hiv": "HIV", "malaria": "Malaria", "covid": "Covid"}
LIMITS = (
    "Without deaths of known cause, nobody can tell whether a changed table assigns causes "
    "better. An error that also changes which deaths look like a cause cannot be seen at all.",
    "A finding says that a cause's deaths differ from what the table and the question's level "
    "expect. On real deaths, about one in eight of an hour's findings was wrong, and more among "
    "children and newborns. It need not hold for another population.",
    "Inconclusive is not a clean bill of health: rare causes need very many interviews.",
    "A refitted prior row is made for these deaths, at these HIV and malaria levels.",
)
UNPROVEN = (
    "Whether that is closer to the truth cannot be told from these interviews alone. In our tests, "
    "a review without known causes gave a truer table and left accuracy about where it was."
)
WHAT_LABELS_BUY = (
    "In our tests on real deaths, a random 100 with known causes raised InterVA's CSMF accuracy by "
    "about 0.11, and its top-cause accuracy by about 0.03. Most of the gain comes from "
    "counting the known causes, and not from accepting findings."
)
WHAT_LEVELS_ARE = (
    "A question's level is how much more or less often relatives here say yes than the table "
    "expects, whatever the cause. It comes from wording, translation and interviewers, and seldom "
    "holds elsewhere. It is for the analyst to check, and not for a physician to decide."
)
WHAT_LEVELS_DO = (
    "This moves every cause's entry to how often the question is answered yes here, as far as "
    "InSilicoVA heeds its No answers. The table is then for this site alone. In our tests it "
    "raised InSilicoVA's CSMF accuracy by about 0.03 more than the decisions alone."
)
WHAT_A_PROJECT_HOLDS = (
    "A project holds the probbase, the settings (with any names of causes that you mapped), the "
    "files' names, digests and column headings, and the decisions with their notes and reviewers' "
    "names. "
    "Of the deaths it holds totals alone: the cause "
    "fractions, the faults by question, and for each entry, in all and in any group, how many "
    "answered and said yes. Where fewer than five answered, those figures are left out. It holds "
    "no ID, no interview and no death's cause."
)
NO_VERDICT_ON_FRACTIONS = (
    "There is no verdict on the cause fractions, since the known deaths helped to shape them."
)


def movement(outcome: Outcome) -> str:
    """What the user's algorithm does with the export."""
    most, changed = moving_most(outcome, 1).iloc[0], int(outcome.moves["deaths"].sum())
    told = (
        f"With the export, {outcome.algorithm} gives {changed:,} of its {outcome.deaths:,} deaths "
        f"({changed / max(outcome.deaths, 1):.0%}) another top cause."
    )
    if outcome.moved < 0.005:
        return f"{told} The cause fractions hardly move."
    return (
        f"{told} The fraction that moves most is {most['cause_name']}: from {most['before']:.1%} "
        f"to {most['after']:.1%}."
    )


def moving_most(outcome: Outcome, count: int) -> pd.DataFrame:
    fractions = outcome.fractions
    return fractions.loc[(fractions["after"] - fractions["before"]).abs().nlargest(count).index]


def undetermined(outcome: Outcome) -> str:
    before, after = outcome.undetermined
    if max(before, after) < 0.0005:
        return ""
    return f"Undetermined: {before:.1%} before, and {after:.1%} with the export."


def parts(outcome: Outcome) -> list[str]:
    """What each part of the export does alone, if it has several."""
    return [
        f"{row.part}: {row.deaths:,} deaths get another top cause"
        + f", and {row.cause_name} goes from {row.before:.1%} to {row.after:.1%}" * bool(row.deaths)
        + "."
        for row in outcome.parts.iloc[:-1].itertuples()
    ]


def export_holds(probbase: Probbase, export: Export) -> str:
    decided = export.decided.values != probbase.values
    told = f"Entries changed by decisions: {decided.sum():,}."
    if export.levelled:
        moved = (export.levelled.values != probbase.values) & ~decided
        told += f" Entries moved to this site's levels: {moved.sum():,}."
    if export.balanced:
        told += f" Priors refitted for InterVA: {len(prior_changes(probbase, export)):,}."
    return f"{told} Nothing else differs from {probbase.name}."


def accuracy_verdict(outcome: Outcome) -> str:
    return outcome.proof.verdict if outcome.proof else UNPROVEN


def why_fractions_differ(outcome: Outcome) -> str:
    """Between the algorithm's with the export, and the review's own."""
    why = (
        "The prior row moves them towards the random sample, as far as its size allows."
        if outcome.export.balanced and outcome.fractions["counted"].notna().any()
        else "The prior row holds them near where they were, as nothing shows others to be better."
        if outcome.export.balanced
        else "They come from different algorithms."
    )
    return f"These are {outcome.algorithm}'s fractions, and not the review's own estimate. {why}"


def table_distance(review: Review) -> str:
    if review.distance < 0.5:
        return "The table is close to these interviews overall, so its entries guide the review."
    return (
        "The table is far from these interviews overall, as physicians' tables usually are. So the "
        "review trusts only its contrasts between causes, and flags only causes that surely occur."
    )


def settings_in_words(review: Review) -> dict[str, str]:
    settings, changed = review.settings, review.account.changed_by_checks
    levels = settings.levels.items()
    if review.is_pooled:
        return {"Method": "Pooled from the sites' own reviews, with a random-effects estimate"}
    known = f"{review.known_deaths:,} deaths. {KNOWN_SAMPLES[settings.known_sample]}"
    told = {
        "Method": METHODS[settings.method],
        "Algorithm": settings.algorithm_title,
        "What is used": settings.uses,
        "Questions' levels in the export": "yes" * settings.move_levels,
        "InterVA's levels": ", ".join(
            f"{LEVEL_TITLES[name]} {LEVEL_NAMES[level]}" for name, level in levels
        ),
        "Known causes": known * bool(review.known_deaths),
        "Cause fractions": settings.fractions.name
        if settings.fractions
        else "estimated from the interviews",
        "Blocks": f"{len(set(review.blocks.labels))}, {review.blocks.name}",
        "An error is an entry": settings.error_rule,
        "A flag is at least": f"{settings.certainty:.0%} sure" * (settings.method == RECOMMENDED),
        "A missing answer means": GAPS[settings.gaps],
        "InterVA's checks in the review": "off"
        if changed is None
        else f"on; {changed:,} answers changed",
        "Data faults": "set aside" if settings.screen else "not set aside",
        "Used despite a fault": ", ".join(settings.trusted),
        "Only deaths with": "; ".join(
            f"{by}: {', '.join(names)}" for by, names in settings.only.items()
        ),
        "Left out": ", ".join([*settings.without_questions, *settings.without_causes]),
        "Strata": settings.strata or "",
        "Entries held fixed": str(len(settings.fixed) or ""),
        "Constants varied": ", ".join(
            f"{name} = {value:g}" for name, value in settings.constants.items()
        ),
    }
    return {name: text for name, text in told.items() if text}
