"""Why an entry is unsettled, what is wrong with the data, and what to beware of.

Code decides by these kinds. This is the one place where they become words.
"""

from dataclasses import dataclass
from enum import Enum, IntEnum, StrEnum, auto


class FaultKind(StrEnum):
    """Project files and programs hold these values, so they never change."""

    NEVER_ASKED = "never asked"
    MOSTLY_MISSING = "mostly missing"
    ALWAYS_YES = "always yes"
    ALWAYS_NO = "always no"
    NEVER_YES = "never yes"
    NEVER_NO = "never no"
    RULED_OUT = "ruled out by age or sex"
    COPY = "copies another question"
    TAKES_ALL = "takes every answer of its kind"
    LINKED = "linked to a faulty question"
    MISASKED = "injury question misasked"
    NO_DEATHS = "attracts no deaths"
    IDENTICAL = "identical answers"
    REPEATED_IDS = "repeated IDs"
    ALL_NEVER = "never for every cause"
    UNASSIGNABLE = "can never be assigned"
    IRREGULAR = "empty or irregular cell"
    EMPTY_ROW = "empty row"
    EXCESS = "options sum to over 1"
    NO_CAUSE = "no possible cause"
    FATAL_ZERO = "zero that leaves no cause"
    LOWERED = "age or sex entries too low"
    GROUP_REVERSED = "reversed in a group"
    GROUP_NEVER_ASKED = "never asked in a group"
    GROUP_NEVER_YES = "never yes in a group"
    GROUP_OFTEN_YES = "far more often yes in a group"
    GROUP_UNLIKE = "group unlike the rest"


@dataclass(frozen=True)
class Fault:
    kind: FaultKind
    about: str  # question, cause, entry or records
    name: str
    detail: str
    set_aside: bool = False
    count: int = 1  # of records, where it is about records
    by: str = ""  # the column, where it is about one group of deaths
    group: str = ""  # this may be a person's name, so it is left out of projects and reports
    # Its entries are those of these questions and causes. With none of one kind, it has all.
    questions: tuple[str, ...] = ()
    causes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name in ("questions", "causes"):  # a project holds them as lists
            object.__setattr__(self, name, tuple(getattr(self, name)))

    @property
    def removes_its_question(self) -> bool:
        return self.set_aside and self.about == "question" and not self.by

    @property
    def where(self) -> str:
        return ", ".join(filter(None, [self.name, f"{self.by} {self.group}".strip()]))


_ALWAYS = "{yes:,} of {answered:,} answers are {word}; about {rate:.0%} expected."
_NEVER = "{yes} of {answered:,} answers {verb} {word}; about {expected:,.0f} expected."
_IN_A_GROUP = "{seen:.0%} say yes, against {rate:.0%} expected."
_KEPT = "They may be genuine, and are kept."
_FAULTS = {
    FaultKind.NEVER_ASKED: ("question", "No interview answers it."),
    FaultKind.MOSTLY_MISSING: ("question", "Answered for only {answered:,} of {deaths:,} {whom}."),
    FaultKind.ALWAYS_YES: ("question", _ALWAYS),
    FaultKind.ALWAYS_NO: ("question", _ALWAYS),
    FaultKind.NEVER_YES: ("question", _NEVER),
    FaultKind.NEVER_NO: ("question", _NEVER),
    FaultKind.RULED_OUT: (
        "question",
        "The answer is {word} in {impossible:,} of the deaths whose age or sex rules it out.",
    ),
    FaultKind.COPY: ("question", "It follows up {other}, yet its answers are the same."),
    FaultKind.TAKES_ALL: (
        "question",
        "It is yes for all {yes:,} deaths with {other}, and its other options were never recorded.",
    ),
    FaultKind.LINKED: ("question", "It is {link} {other}, which has a fault: {fault}."),
    FaultKind.MISASKED: (
        "question",
        "About {yes:,.0f} deaths that look like illness say yes, {share:.0%} of them. It may have "
        "been asked about any time of life. VA software may take those deaths for injuries.",
    ),
    FaultKind.LOWERED: ("entry", "Its {what} entries add up to {total:.2g}, and not to about 1."),
    FaultKind.NO_DEATHS: ("cause", "No interview resembles it."),
    FaultKind.IDENTICAL: (
        "records",
        "Records that repeat the answers of an earlier one: {count:,}. " + _KEPT,
    ),
    FaultKind.REPEATED_IDS: (
        "records",
        "Records with the ID of an earlier one, but other answers: {count:,}. " + _KEPT,
    ),
    FaultKind.ALL_NEVER: (
        "question",
        "InterVA finds no possible cause for a death with this answer.",
    ),
    FaultKind.UNASSIGNABLE: ("cause", "{why}."),
    FaultKind.IRREGULAR: ("entry", "Read as {reading}."),
    FaultKind.EMPTY_ROW: ("question", "It has no entries, so they are unknown."),
    FaultKind.EXCESS: (
        "entry",
        "These options exclude one another, yet sum to as much as {total:.1f} for {causes}.",
    ),
    FaultKind.NO_CAUSE: (
        "records",
        "For {count:,} of the deaths, InterVA's zeros rule out every cause.",
    ),
    FaultKind.FATAL_ZERO: (
        "entry",
        "This zero bars the likeliest cause of {deaths:,.0f} of the deaths that get no cause.",
    ),
    FaultKind.GROUP_REVERSED: ("question", "Yes and no seem to be exchanged there: " + _IN_A_GROUP),
    FaultKind.GROUP_NEVER_ASKED: ("question", "No interview there answers it, though others do."),
    FaultKind.GROUP_NEVER_YES: ("question", "Nobody there says yes; about {rate:.0%} expected."),
    FaultKind.GROUP_OFTEN_YES: (
        "question",
        "Its causes and ages do not explain it: " + _IN_A_GROUP,
    ),
    FaultKind.GROUP_UNLIKE: (
        "group",
        "On {questions} questions, its answers are not what its causes and ages would give.",
    ),
}
_BLANKED = " It counts as unanswered for all deaths that it does not apply to."


def fault(
    kind: FaultKind,
    name: str = "",
    *,
    set_aside: bool = False,
    blanked: bool = False,
    count: int = 1,
    by: str = "",
    group: str = "",
    entries: tuple[tuple[str, ...], tuple[str, ...]] | None = None,
    **figures: object,
) -> Fault:
    about, words = _FAULTS[kind]
    detail = words.format(count=count, **figures) + (_BLANKED if blanked else "")
    own = ((name,) if about == "question" else (), (name,) if about == "cause" else ())
    return Fault(kind, about, name, detail, set_aside, count, by, group, *(entries or own))


class Reason(IntEnum):
    """Why an entry is inconclusive. Files hold each one's `code`, so the names never change."""

    NONE = 0
    FEW_DEATHS = auto()
    MAYBE_ABSENT = auto()
    FEW_ANSWERS = auto()
    GAPS = auto()
    UNCLEAR = auto()
    QUESTION_LEFT_OUT = auto()
    CAUSE_LEFT_OUT = auto()
    STRUCTURAL = auto()
    SOME_AGES = auto()
    SOME_SEXES = auto()
    NO_DEATHS = auto()
    FAULT = auto()
    HELD = auto()
    DEFINES_STRATA = auto()
    NOT_REVIEWED = auto()
    FEW_SITES = auto()
    SITES_DIFFER = auto()
    LEVEL_ONLY = auto()  # only in projects of earlier releases

    @property
    def code(self) -> str:
        return self.name.lower() if self else ""


# Of the entries that were weighed. The other reasons say why an entry was not.
REVIEWED = [reason for reason in Reason if reason <= Reason.UNCLEAR or reason >= Reason.FEW_SITES]

REASONS = {
    Reason.NONE: "",
    Reason.FEW_DEATHS: "too few deaths from this cause",
    Reason.MAYBE_ABSENT: "the cause may not occur here",
    Reason.FEW_ANSWERS: "too few answers to this question",
    Reason.GAPS: "depends on what the missing answers mean",
    Reason.UNCLEAR: "not enough evidence either way",
    Reason.QUESTION_LEFT_OUT: "question left out",
    Reason.CAUSE_LEFT_OUT: "cause left out, or its fraction is 0",
    Reason.STRUCTURAL: "structural: age or sex rules the cause out",
    Reason.SOME_AGES: "the interviews cover only some age groups",
    Reason.SOME_SEXES: "the interviews cover only some sex groups",
    Reason.NO_DEATHS: "the cause attracts no deaths, and may not occur here",
    Reason.FAULT: "data fault: {}",
    Reason.HELD: "held at the decided value",
    Reason.DEFINES_STRATA: "the question defines the strata",
    Reason.NOT_REVIEWED: "not set against any interviews",
    Reason.FEW_SITES: "fewer than two sites could judge it",
    Reason.SITES_DIFFER: "the sites disagree",
    Reason.LEVEL_ONLY: "near the table's value, but not what its reporting level would give",
}

_GUARANTEE = "The paper's guarantee of a unique best table needs three blocks"


class Beware(Enum):
    """Kinds of warning. Project files hold the names."""

    OTHER = "{text}"
    FRACTIONS_CONFLICT = (
        "The cause fractions in use conflict with the interviews: they differ over {apart:.0%} of "
        "deaths, most for {cause} ({in_use:.0%} in use, {suggested:.0%} suggested). Distrust "
        "findings that vanish under the other set."
    )
    SOME_GROUPS = (
        "The interviews cover only some {by} groups, so the findings hold for those alone."
    )
    FEW_BLOCKS = "Too few blocks: there are {count}. " + _GUARANTEE + "."
    SMALL_BLOCKS = (
        "The blocks are small: the third largest has {size} questions. "
        + _GUARANTEE
        + " with at least one question per cause ({causes})."
    )
    SMALL_STRATUM = (
        "The stratum '{name}' is small ({size:,} deaths), so its own results say little."
    )
    ONE_ANSWER = (
        "Questions that record one answer only: {count}. Their gaps were read as the other answer."
    )
    FAR_FOR_OBJECTIVES = (
        "The table is far from these interviews. The paper's objectives fail there: they put the "
        "other entries' errors into the unknown ones, which then run to never or always. Fill them "
        "in by counting instead."
    )
    TYPICAL_TOO_LOW = (
        "Where an unknown entry is one of its cause's typical answers, its rate comes out too low, "
        "often below the interval. Without that entry, the cause's deaths are harder to find."
    )
    UNSHARED = "Only the {count} questions that every table has were compared."
    UNSCORED = "{title} was left out: it needs {needed} blocks, and there are {count}."
    UNCALIBRATED = (
        "Viability and imputation error are lowest at the true table only for a calibrated "
        "algorithm. InterVA is not one, so under it a wrong table can win."
    )
    SAMPLED = (
        "The values are from all {deaths:,} deaths. The ranks, and the spread behind the "
        "intervals, are from a sample of {sample:,}."
    )
    KNOWN_UNUSED = "We could not use {count:,} of the known causes: {why}."
    KNOWN_UNLIKE = (
        "The known deaths were declared a random sample, but their answers point to other causes "
        "than the rest do. If they come from a hospital or were picked, say that they are not "
        "random: otherwise the cause fractions can be badly wrong."
    )
    KNOWN_BLANK = (
        "In the random sample, {count:,} of the listed deaths have no cause. The rest are a random "
        "sample only if those were left blank by chance."
    )
    BLANKS_ALIKE = (
        "The deaths left blank are not a chance selection: too many of them {alike}. The cause "
        "fractions will under-count such deaths. Give them a cause, or say that the sample is not "
        "random."
    )
    KNOWN_BY_CHANCE = (
        "The known causes were used for nothing: they cannot be shown to agree with the interviews "
        "better than chance. Check that each ID has its own cause, or code more deaths."
    )
    KNOWN_INCOMPLETE = (
        "Some names of known causes match no cause, so the rest are no longer a random sample. "
        "Until each name is mapped or declared unknown, they move no cause fractions and earn no "
        "verdict."
    )
    ROW_NUMBERS = (
        "The interviews have no column of IDs, so the known causes were matched to row numbers. If "
        "they are numbered in any other way, they have gone to the wrong deaths."
    )
    HIV_AND_TB = (
        "At least a fifth of the deaths coded as tuberculosis had a diagnosis of HIV. The "
        "probbase's cause list counts those as HIV/AIDS. Check that the coders did the same."
    )
    LOWERED = (
        "For {causes}, the age or sex entries are lower than any probbase would have. Earlier "
        "releases of this program lowered them to balance an export. Start again from the original "
        "table, and apply your change log to it."
    )
    UNBALANCED = (
        "The prior row was not refitted, which takes the interviews. InterVA ignores No answers, "
        "so with this file it may draw deaths to the causes whose entries were raised."
    )
    NO_PRIOR = (
        "{name} has no prior row, so none can be refitted for InterVA. The export holds the "
        "decided changes alone."
    )
    FAR_MOVE = (
        "The cause fractions move far: {cause} goes from {before:.0%} to {after:.0%}. Have a "
        "physician check that before publishing."
    )
    POOLED = (
        "Pooled findings are evidence for those who keep the table, and not a table to run. In our "
        "tests most of them held at a new site, yet the pooled table made InterVA less accurate "
        "there. A site that wants them should load the changes, and export with its own deaths."
    )
    UNSTATED = (
        "The prevalence of {names} was not stated, so the prior row and the script are made for "
        "High. If that is not what you give InterVA, state it (--hiv, --malaria, --covid) and "
        "export again."
    )
    ASSUMED_LOW = (
        "The prevalence of {names} was not stated. The review took it as Low, but an export for "
        "InterVA is made for High, as openVA runs it. State it, so that both use the same."
    )
    ASSUMED_HIGH = (
        "The prevalence of {names} was not stated, so it was taken as High, as openVA does. The "
        "causes depend on it. State it ({flags})."
    )
    OTHER_LEVEL = (
        "The prevalence of {name} is taken as {used}, but most of the interviews record it as "
        "{recorded}. Check which is right."
    )
    UNSAFE = (
        "{name} was saved by an earlier release, which let people pass it on. It is unsafe to "
        "send: the answers or the cause of a single death can be worked out from it. Keep it as "
        "you keep the interviews, and send other sites a summary."
    )
    SUMMARY_ENOUGH = (
        "Sent as a project, which is as confidential as the interviews: {names}. A summary would "
        "have been enough."
    )
    SMALL_STRATA = "Some strata are small, so their own results say little."
    PRIVATE = "There are more warnings, which are for the analyst alone. The app shows them."
    REMOVED = "The method no longer has the constant {name}, so its value has no effect."
    IGNORED = (
        "InSilicoVA assigns injuries by rule, so it will ignore {count} of the changes: {entries}."
    )
    OWN_ORDER = (
        "This file keeps your own layout, which is not the standard's: {why}. InterVA and "
        "InSilicoVA read by position, so give them the .rda export instead."
    )


class Caution(str):
    """A warning: text, as programs expect, that knows its kind."""

    kind: Beware = Beware.OTHER


def caution(kind: Beware, **figures: object) -> Caution:
    return saved_caution(kind.name, kind.value.format(**figures))


def saved_caution(kind: str, text: str) -> Caution:
    made = Caution(text)
    made.kind = Beware.__members__.get(kind, Beware.OTHER)
    return made


class Unused(Enum):
    """Why a known cause was not used."""

    NO_SUCH_CAUSE = "the name is not a cause of the probbase, or a group of them"
    NO_SUCH_ID = "no interview has that ID"
    SHARED_ID = "several interviews have that ID"
    TWO_CAUSES = "the same ID has two different causes"
    LEFT_OUT = "the death or its cause is left out of the review"
    RULED_OUT = "the death's age or sex rules the cause out"
    CHANCE = "they agree with the interviews no better than chance"
