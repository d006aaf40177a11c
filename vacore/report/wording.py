"""Settings and outcomes in plain sentences. Whoever shows them escapes them."""

from vacore.curation.outcome import Outcome
from vacore.findings.result import Review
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
    "A flag says that the entry disagrees with these interviews. It may reflect how a question "
    "was asked or coded here, and it need not hold for another population.",
    "Inconclusive is not a clean bill of health: rare causes need very many interviews.",
    "A balanced export is made for these deaths, at these HIV and malaria levels.",
)
UNPROVEN = (
    "Whether that is closer to the truth cannot be told from these interviews alone. The causes "
    "of about 100 of the deaths would show it."
)
WHAT_LABELS_BUY = (
    "In our tests on real deaths, a random 30 with known causes raised InterVA's CSMF accuracy by "
    "about 0.09, 100 by 0.16 and 300 by 0.22. Top-cause accuracy rose by about 0.03, 0.06 and "
    "0.09. With 30, an export was still sometimes worse than the original."
)


def movement(outcome: Outcome) -> str:
    """What the user's algorithm does with the export."""
    fractions, changed = outcome.fractions, int(outcome.moves["deaths"].sum())
    most = fractions.loc[(fractions["after"] - fractions["before"]).abs().idxmax()]
    told = (
        f"With the export, {outcome.algorithm} gives {changed:,} of {outcome.deaths:,} deaths "
        f"({changed / outcome.deaths:.0%}) another top cause."
    )
    if outcome.moved < 0.005:
        return f"{told} The cause fractions hardly move."
    return (
        f"{told} The cause fractions shift by {outcome.moved:.0%} of deaths, most for "
        f"{most['cause_name']}: from {most['before']:.1%} to {most['after']:.1%}."
    )


def accuracy_verdict(outcome: Outcome) -> str:
    return outcome.proof.verdict if outcome.proof else UNPROVEN


def why_fractions_differ(outcome: Outcome) -> str:
    """Between the algorithm's with the export, and the review's own."""
    apart = (outcome.fractions["after"] - outcome.fractions["review"]).abs().sum() / 2
    why = (
        "Balancing aims at the review's, but the prior row has few grades and limits."
        if outcome.export.balanced
        else "They come from different algorithms, and this export is not balanced to match."
    )
    return (
        f"{outcome.algorithm}'s fractions with the export differ from the review's own estimate "
        f"over {apart:.0%} of deaths. {why}"
    )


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
    known = f"{review.known_deaths:,} deaths. {KNOWN_SAMPLES[settings.known_sample]}"
    told = {
        "Method": METHODS[settings.method],
        "Algorithm": settings.algorithm_title,
        "What is used": settings.uses,
        "Levels": ", ".join(f"{LEVEL_TITLES[name]} {LEVEL_NAMES[level]}" for name, level in levels),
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
