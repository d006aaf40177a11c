"""What a review found. Its counts are exact; `curation/disclosure.py` has what others may see."""

from dataclasses import asdict, dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from vacore.constants import Constants
from vacore.findings.layers import at_this_site, changes_grade
from vacore.findings.listing import finding_table, level_table
from vacore.findings.table import Entries
from vacore.model import Blocks, Interviews, Probbase
from vacore.notices import Caution, Fault, Reason
from vacore.study.cohort import Account
from vacore.study.settings import RECOMMENDED, Settings

QUESTION_COLUMNS = [
    "question",
    "question_text",
    "expected_rate",
    "observed_rate",
    "flags",
    "impact",
]


@dataclass(frozen=True, eq=False)
class Review:
    probbase: Probbase
    settings: Settings
    interviews_name: str
    interviews_digest: str
    account: Account
    entries: pd.DataFrame  # a row per entry, highest priority first; the index is row * r + column
    questions: pd.DataFrame  # the questions that are off for all causes at once
    fractions: pd.DataFrame  # by cause: in use, and suggested by the interviews
    blocks: Blocks
    faults: tuple[Fault, ...]
    warnings: tuple[Caution, ...]
    curve_values: np.ndarray  # (g,)
    curves: np.ndarray  # (s, r, g): the misfit as each entry takes those values
    strata: pd.DataFrame = field(default_factory=pd.DataFrame)  # a row per stratum and entry
    notes: tuple[str, ...] = ()  # how the files were read
    known_deaths: int = 0
    distance: float = 0  # from the interviews: from 0, for near, to 1
    sites: pd.DataFrame = field(default_factory=pd.DataFrame)  # if pooled: a row per site and entry
    site_levels: pd.DataFrame = field(default_factory=pd.DataFrame)  # and per site and question
    answers_digest: str = ""  # whatever the IDs and other columns; earlier releases kept none
    # False for the paper's searches, pooled findings and the projects of earlier releases.
    is_simulated: bool = False
    has_levels: bool = True  # False for a project that was saved before they were told apart
    is_blurred: bool = False  # its counts are rounded, as in a project of format 4

    @classmethod
    def of_table(
        cls, probbase: Probbase, settings: Settings, interviews: Interviews | None = None
    ) -> "Review":
        """With no entry reviewed, so that a table can be edited and saved before it has been."""
        reasons = np.full(probbase.values.shape, Reason.NOT_REVIEWED)
        names = pd.DataFrame({"cause": probbase.causes, "cause_name": probbase.cause_labels})
        figures = dict.fromkeys(("in_use", "suggested", "low", "high", "counted"), np.nan)
        return cls(
            probbase=probbase,
            settings=settings,
            interviews_name=interviews.name if interviews else "",
            interviews_digest=interviews.digest if interviews else "",
            answers_digest=interviews.answers_digest if interviews else "",
            account=Account(0, 0, {}, 0, 0, None),
            entries=Entries.blank(probbase.values, reasons).to_frame(probbase),
            questions=pd.DataFrame(columns=QUESTION_COLUMNS),
            fractions=names.assign(**figures, present=False),
            blocks=Blocks(probbase.questions, ["1"] * len(probbase.questions), "not used"),
            faults=(),
            warnings=(),
            curve_values=np.array([0.0, 1.0]),
            curves=np.zeros((*probbase.values.shape, 2), np.float32),
        )

    @property
    def has_deaths(self) -> bool:
        return self.account.used > 0

    @property
    def is_pooled(self) -> bool:
        return len(self.site_levels.columns) > 0

    @property
    def flags(self) -> pd.DataFrame:
        return self.entries[self.entries["status"] == "flagged"]

    @cached_property
    def findings(self) -> pd.DataFrame:
        """The entries that differ from what table and level together expect, best first."""
        return finding_table(self.entries)

    @cached_property
    def levels(self) -> pd.DataFrame:
        return level_table(self.entries)

    @cached_property
    def table(self) -> Entries:
        return Entries.of_frame(self.entries, self.probbase)

    @property
    def changes(self) -> pd.DataFrame:
        """`question`, `cause`, `value` and `kind`: what accepting every finding would change."""
        found, table = self.findings.assign(kind="entry"), self.table
        values = np.where(table.finding, table.proposed, table.current)
        if self.settings.move_levels:
            values, entries = at_this_site(self.probbase, table, values), self.entries.sort_index()
            moved = ~table.finding & changes_grade(self.probbase, values)
            found = pd.concat([found, entries[moved.ravel()].assign(kind="level")])
        return found.assign(value=values.ravel()[found.index])[
            ["question", "cause", "value", "kind"]
        ]

    @property
    def expected_false_flags(self) -> float | None:
        """None for the paper's searches, which give no probabilities."""
        if self.settings.method != RECOMMENDED:
            return None
        c, doubt = Constants.varied(self.settings.constants), 1 - self.flags["chance_wrong"]
        return float((doubt + c.far_slips).sum())


def strata_table(strata: pd.DataFrame) -> pd.DataFrame:
    """For a file: without the causes of which a stratum has too few deaths to say anything."""
    return strata[strata["reason_code"] != Reason.FEW_DEATHS.code] if len(strata) else strata


def fault_table(faults: tuple[Fault, ...] | list[Fault]) -> pd.DataFrame:
    columns = ["kind", "about", "name", "detail", "set_aside", "count", "by", "group"]
    table = pd.DataFrame(map(asdict, faults), columns=columns).astype({"kind": "str"})
    # A rare kind of fault is news; the many unasked questions of a short questionnaire are not.
    order = np.lexsort((table["kind"], table.groupby("kind")["kind"].transform("size")))
    return table.iloc[order].reset_index(drop=True)
