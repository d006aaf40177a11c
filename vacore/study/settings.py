"""Every choice that a review depends on. The defaults suit any input."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from statistics import NormalDist

from vacore.algorithms.base import Algorithm, PosteriorFunction
from vacore.algorithms.registry import ALGORITHMS
from vacore.errors import InputError, require_choice, require_type
from vacore.legacy.constants import REMOVED
from vacore.model import Blocks, CauseFractions, Probbase
from vacore.model.fractions import LEVELS, prevalences
from vacore.model.frozen import settle
from vacore.model.known import KnownCauses, UnsavedCauses
from vacore.notices import Beware, Caution, caution
from vacore.objectives import OBJECTIVES

RECOMMENDED = "recommended"
METHODS = {
    RECOMMENDED: "Recommended review",
    **{name: f"Paper's search: {kind.title.lower()}" for name, kind in OBJECTIVES.items()},
}
KNOWN_SAMPLES = {
    "selected": "Not random, or I am not sure: such as a hospital's deaths",
    "random": "A random sample of these deaths",
}
KNOWN_SOURCES = {
    "reference": "Apart from the interview, as by a hospital's diagnosis or an autopsy",
    "interview": "From the interview, as by a physician who read it",
}
GAPS = {
    "either": "Either way: a finding must hold under both readings",
    "no": "No: the question was skipped because it did not apply",
    "unknown": "Unknown: the answer could have been anything",
}


class _Unstated(str):
    """A default that gives way to what a file says about itself."""


_REFERENCE = _Unstated("reference")


@dataclass(frozen=True, kw_only=True)
class Settings:
    # A name, or a function of (n, s) answers and an (s, r) table that gives (n, r) posteriors.
    algorithm: str | PosteriorFunction | Algorithm = "weighted"
    method: str = RECOMMENDED
    fractions: CauseFractions | None = None  # None: estimate them from the interviews
    blocks: Blocks | None = None  # None: learn `block_count` of them from the interviews
    block_count: int = 3

    threshold: float = 0.1  # an entry is wrong when it is further than this from the truth,
    grades: int | None = None  # or, if given, when it is off by at least this many grades
    certainty: float = 0.9  # how sure a flag must be
    gaps: str = "either"  # what a missing answer means

    checks: bool = False  # apply InterVA's skip rules and consistency checks
    screen: bool = True  # set suspected data faults aside
    trusted: Sequence[str] = ()  # questions and causes to use despite a suspected fault
    keep_repeats: bool = False  # keep a record that repeats another's ID and answers
    by: Sequence[str] = ()  # columns whose groups are compared, besides a raw export's own
    blank_group_faults: bool = False  # treat the answers that a group's faults are about as missing
    only: Mapping[str, Sequence[str]] = field(default_factory=dict)  # deaths, by group
    without_questions: Sequence[str] = ()
    without_causes: Sequence[str] = ()
    strata: str | None = None  # "age", "sex" or an extra column
    fixed: Mapping[tuple[str, str], float] = field(default_factory=dict)  # decided entries

    # InterVA's prevalences: h, l or v. They inform the review, and the export's prior row.
    hiv: str | None = None
    malaria: str | None = None
    covid: str | None = None

    known_causes: str | KnownCauses | UnsavedCauses | None = None  # a column's name, or a file's
    known_sample: str = "selected"  # only a random sample informs the cause fractions
    known_source: str = _REFERENCE  # or "interview", which a filled-in list of ours implies
    cause_groups: Mapping[str, Sequence[str]] = field(default_factory=dict)  # by label

    move_levels: bool = False  # export each question at this site's level; never for InterVA
    constants: Mapping[str, float] = field(default_factory=dict)  # for experiments

    def __post_init__(self) -> None:
        for name in ("trusted", "by", "without_questions", "without_causes"):
            settle(self, **{name: _names(getattr(self, name))})
        settle(
            self,
            only={by: _names(groups) for by, groups in self.only.items()},
            fixed=dict(self.fixed),
            cause_groups={label: _names(causes) for label, causes in self.cause_groups.items()},
            constants=dict(self.constants),
        )
        for text in self.cautions:
            warnings.warn(text, stacklevel=3)
        for level in self.levels.values():
            require_choice("level", level, LEVELS)
        require_choice("kind of sample", self.known_sample, KNOWN_SAMPLES)
        require_choice("source of known causes", self.known_source, KNOWN_SOURCES)
        if not self.is_source_stated and getattr(self.known_causes, "from_interviews", False):
            settle(self, known_source="interview")
        if not isinstance(self.known_causes, str | UnsavedCauses | None):
            require_type(self.known_causes, KnownCauses, "read_known_causes")
        if self.fractions is not None:
            require_type(self.fractions, CauseFractions, "read_fractions")
        if self.blocks is not None:
            require_type(self.blocks, Blocks, "read_blocks")
        if isinstance(self.algorithm, str):
            require_choice("algorithm", self.algorithm, ALGORITHMS)
        if self.move_levels and self.algorithm == "interva":
            raise InputError(
                "InterVA ignores No answers, so moving the questions' levels would only raise its "
                "Undetermined share. Leave the levels alone, or choose another algorithm."
            )
        require_choice("method", self.method, METHODS)
        require_choice("reading of gaps", self.gaps, GAPS)
        ranges = {
            "threshold must lie between 0 and 1": 0 < self.threshold < 1,
            "certainty must be at least 0.5 and below 1": 0.5 <= self.certainty < 1,
            "number of grades must be 1 or more": self.grades is None or self.grades >= 1,
            "number of blocks must be 1 or more": self.block_count >= 1,
        }
        for rule, holds in ranges.items():
            if not holds:
                raise InputError(f"The {rule}.")

    @property
    def levels(self) -> dict[str, str]:
        """Those that were given."""
        given = {"hiv": self.hiv, "malaria": self.malaria, "covid": self.covid}
        return {name: level for name, level in given.items() if level}

    def unstated(self, probbase: Probbase) -> dict[str, str]:
        """The prevalences that InterVA needs for this table and lacks, each with its title."""
        return {k: title for k, title in prevalences(probbase).items() if k not in self.levels}

    @property
    def is_source_stated(self) -> bool:
        return not isinstance(self.known_source, _Unstated)

    @property
    def cautions(self) -> list[Caution]:
        return [caution(Beware.REMOVED, name=name) for name in self.constants if name in REMOVED]

    @property
    def significant(self) -> float:
        """The standard errors that a difference needs, either way, to be this certain."""
        return NormalDist().inv_cdf((1 + self.certainty) / 2)

    @property
    def algorithm_title(self) -> str:
        named = isinstance(self.algorithm, str)
        return ALGORITHMS[str(self.algorithm)].title if named else "Your own algorithm"

    @property
    def error_rule(self) -> str:
        if self.grades is None:
            return f"off by more than {100 * self.threshold:g} percentage points"
        return f"off by {self.grades} or more grades"

    @property
    def fewest_blocks(self) -> int:
        """That the method can run with."""
        return 1 if self.method == RECOMMENDED else max(OBJECTIVES[self.method].min_blocks, 1)

    @property
    def finds_by_algorithm(self) -> bool:
        return self.method != RECOMMENDED and OBJECTIVES[self.method].uses_algorithm

    @property
    def finds_by_blocks(self) -> bool:
        """The number of blocks also shapes the oracle's own small ones."""
        return self.fewest_blocks > 1 or (self.finds_by_algorithm and self.algorithm == "oracle")

    @property
    def stand_in(self) -> str:
        """A sentence, if another algorithm does some of the chosen one's work."""
        if not isinstance(self.algorithm, str) or not (name := ALGORITHMS[self.algorithm].stand_in):
            return ""
        where = "this search, " if self.finds_by_algorithm else ""
        return (
            f"In {where}the imputation check and the impact, {self.algorithm_title} is really "
            f"{name}, since it cannot score part of one interview."
        )

    @property
    def uses(self) -> str:
        """Which choices the method depends on, in words."""
        if self.method == RECOMMENDED:
            return (
                "The findings depend on the prevalences, on any known causes or cause fractions, "
                "and on how missing answers are read. The algorithm and the blocks affect only "
                "the imputation check, the impact and the figures for before and after. "
                f"{self.stand_in}"
            ).strip()
        used = {"the algorithm": self.finds_by_algorithm, "the blocks": self.finds_by_blocks}
        *first, last = ["the cause fractions", *(name for name in used if used[name])]
        unused = "".join(f", but not on {name}" for name in used if not used[name])
        return (
            f"What this search finds depends on {', '.join(first)} and {last}{unused}. It counts "
            "a gap as not yes and does not weigh its evidence, so on real deaths many of its "
            f"flags are false. {self.stand_in}"
        ).strip()


def _names(names: Sequence[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)
