"""What must be said beside a mortality table."""

from collections.abc import Mapping

from vacore.attribution.attribution import Attribution
from vacore.attribution.fractions import known_warnings
from vacore.constants import FEWEST_PUBLIC
from vacore.curation.decisions import Decisions
from vacore.errors import plural, quote
from vacore.model.fractions import LEVEL_NAMES, prevalences
from vacore.model.names import key
from vacore.study.prevalences import unlike_recorded
from vacore.version import __version__

HOW_TO_READ = (
    "Figures are percentages of the group's deaths. Stillbirths are counted apart, and each "
    "method has its own count of them.",
    f"A group with fewer than {FEWEST_PUBLIC} deaths shows only its count.",
    "Chapters and broad groups are far more accurate than single causes.",
    "The review's own estimate is not a method that WHO lists, so report it beside theirs. Its "
    "90% interval allows for the method's error, which more deaths do not reduce.",
    "To tell whether two groups differ, use the intervals for sampling error alone. If those do "
    "not overlap, chance is an unlikely reason. They take each death as sampled on its own.",
    "Every method understates differences between groups, such as a change from year to year. "
    "Years can be compared only if they are loaded together.",
)
ABOUT_EACH_DEATH = (
    "Each death's causes are personal data. Counting their top causes does not give the "
    "fractions, which share each death among its likely causes."
)
DOUBTED = "Doubted: a physician dismissed the deaths of a cause in this row as other deaths."


def methods_in_words(
    attribution: Attribution, decisions: Decisions, columns: Mapping[str, str]
) -> str:
    """A paragraph that a report can quote."""
    study = attribution.study
    probbase, settings, account = study.probbase, study.settings, study.cohort.account
    year = f" (WHO {probbase.standard.year})" if probbase.standard else ""
    left_out = sum(account.left_out.values())
    told = [
        f"Causes were assigned to {plural(account.used, 'verbal autopsy interview')} with Probbase "
        f"Review {__version__} and the probbase {probbase.name}{year}, after leaving out "
        f"{plural(left_out, 'record')}."
    ]
    levels, titles = {k: LEVEL_NAMES[v] for k, v in settings.levels.items()}, prevalences(probbase)
    if probbase.prior is not None:
        stated = dict.fromkeys(titles, "high") | levels | dict.fromkeys(columns, "by place")
        at = _at_prevalences(titles, stated)
        told.append(f"InterVA was reproduced with its own rule for Undetermined{at}.")
    named = settings.strata if key(settings.strata or "") in ("age", "sex", "year") else "a column"
    told.append(
        "InSilicoVA's model was fitted by expectation-maximisation, in place of its sampler, "
        + (f"with subpopulations by {named}." if settings.strata else "to all deaths together.")
    )
    at = _at_prevalences(titles, dict.fromkeys(titles, "low") | levels)
    told.append(
        "The review's own estimate adapted the probbase to the interviews, and gave each group "
        f"its own cause fractions under one shared score{at}."
    )
    if known := attribution.labelled and len(attribution.labelled.answers):
        told.append(f"It learned the answers of {plural(known, 'death')} of known cause.")
        told.append(
            "They were a random sample, so their count also moved its fractions, and the prior "
            "row of any export for InterVA."
            if attribution.counts_known_causes
            else "They were not taken as a random sample, so their count was not used."
        )
    told += _decided(attribution, decisions)
    if "weights" in columns:
        told.append("Fractions were weighted by the survey's weights; counts were not.")
    return " ".join([*told, "Stillbirths were counted apart from deaths."])


def _at_prevalences(titles: Mapping[str, str], levels: Mapping[str, str]) -> str:
    told = ", ".join(f"{title} {levels[name]}" for name, title in titles.items())
    return told and f", at these prevalences: {told}"


def _decided(attribution: Attribution, decisions: Decisions) -> list[str]:
    study, told = attribution.study, []
    if held := len(study.settings.fixed):
        told.append(f"It held {plural(held, 'entry', 'entries')} at the values that were decided.")
    told += _without(attribution)
    if decisions.alter_the_table:
        told.append(
            f"The export has {plural(len(decisions.changes), 'decided entry', 'decided entries')}"
            + (
                ", and for InterVA a refitted prior row."
                if study.probbase.prior is not None
                else "."
            )
        )
    return told


def _without(attribution: Attribution) -> list[str]:
    study = attribution.study
    names = "; ".join(sorted(set(study.probbase.cause_labels) - set(study.cause_names)))
    return [f"The review gave no deaths to these causes: {names}."] if names else []


def choices_in_words(attribution: Attribution, columns: Mapping[str, str]) -> list[str]:
    """What a reader of the figures could not otherwise see."""
    roles = {
        name: f"InterVA's prevalence of {title} is"
        for name, title in prevalences(attribution.study.probbase).items()
    }
    roles["weights"] = "The weights are"
    told = [f"{roles[role]} from the column {quote(name)}." for role, name in columns.items()]
    return [*told, *_without(attribution)]


def _lacks_stillbirths(attribution: Attribution) -> bool:
    """A random sample would very likely have met one."""
    labelled, still = attribution.labelled, attribution.study.kinds == "stillbirth"
    if not labelled or not attribution.counts_known_causes:
        return False
    expected = attribution.unlabelled.fractions[still].sum() * len(labelled.answers)
    return bool(expected > 3 and labelled.counts.deaths[still].sum() < 0.5)


def warnings_in_words(attribution: Attribution, columns: Mapping[str, str]) -> list[str]:
    study = attribution.study
    unstated = study.settings.unstated(study.probbase)
    told: list[str] = [*known_warnings(attribution)]
    levels = {name: level for name, level in study.settings.levels.items() if name not in columns}
    told += unlike_recorded(study.probbase, study.interviews, study.cohort.used, levels)
    if misasked := [one.name for one in attribution.misasked]:
        told.append(
            "Many deaths that look like illness say yes to a question on injuries "
            f"({', '.join(misasked)}). InSilicoVA takes each for an injury, so its external causes "
            "are probably too high. Check how that question was asked."
        )
    if _lacks_stillbirths(attribution):
        told.append(
            "Your random sample has no stillbirth, although the interviews do. So the review "
            "counts too few, and gives them other causes. Add them, or call it not random."
        )
    if unstated:
        high = "InterVA takes it as High, and " * bool(set(unstated) - set(columns))
        told.append(
            f"No prevalence is stated for {' or '.join(unstated.values())}, so {high}the review "
            "takes it as Low. It moves the figures, so state it (--hiv, --malaria, --covid)."
        )
    return told
