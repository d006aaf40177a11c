"""What must be said beside a mortality table."""

from collections.abc import Mapping

from vacore.attribution.attribution import Attribution
from vacore.attribution.fractions import known_warnings
from vacore.constants import FEWEST_PUBLIC
from vacore.curation.decisions import Decisions
from vacore.errors import plural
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
    if probbase.prior is not None:
        levels = {name: LEVEL_NAMES[level] for name, level in settings.levels.items()}
        stated = [
            f"{title} {'by place' if name in columns else levels.get(name, 'high')}"
            for name, title in prevalences(probbase).items()
        ]
        told.append(
            "InterVA was reproduced with its own rule for Undetermined"
            + (f", at these prevalences: {', '.join(stated)}." if stated else ".")
        )
    named = settings.strata if key(settings.strata or "") in ("age", "sex", "year") else "a column"
    told.append(
        "InSilicoVA's model was fitted by expectation-maximisation, in place of its sampler, "
        + (f"with subpopulations by {named}." if settings.strata else "to all deaths together.")
    )
    told.append(
        "The review's own estimate adapted the probbase to the interviews, and gave each group "
        "its own cause fractions under one shared score."
    )
    if known := attribution.labelled and len(attribution.labelled.answers):
        how = "a random sample, which also" if attribution.counts_known_causes else "and none"
        told.append(
            f"It learned from {plural(known, 'death')} of known cause, {how} informed its "
            "fractions directly."
        )
    told += _decided(attribution, decisions)
    if "weights" in columns:
        told.append("Fractions were weighted by the survey's weights; counts were not.")
    return " ".join([*told, "Stillbirths were counted apart from deaths."])


def _decided(attribution: Attribution, decisions: Decisions) -> list[str]:
    study, told = attribution.study, []
    if held := len(study.settings.fixed):
        told.append(f"It held {plural(held, 'entry', 'entries')} at the values that were decided.")
    if without := set(study.probbase.cause_labels) - set(study.cause_names):
        told.append(f"It gave no deaths to these causes: {'; '.join(sorted(without))}.")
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
    if names := [title for name, title in unstated.items() if name not in columns]:
        told.append(
            f"The prevalence of {' and '.join(names)} was not stated. InterVA was run at High, and "
            "the review took it as Low. State it (--hiv, --malaria, --covid), since it moves both."
        )
    return told
