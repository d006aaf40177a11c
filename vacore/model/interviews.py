"""Answers by death and question."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from vacore import limits
from vacore.digests import content, digest
from vacore.errors import InputError, UnknownCodesError
from vacore.model.frozen import as_array, settle
from vacore.model.names import require_unique

YES, NO, MISSING = 1, 0, -1
# The columns of `Interviews.context`.
VERSION, YEAR, INTERVIEWER, INSTANCE, EDITS = (
    "form version",
    "year",
    "interviewer",
    "instance",
    "edits",
)
YEAR_OF_DEATH = "year of death"  # YEAR is that of the interview
REJECTED_LATER = "rejected in a later export"
READINGS = {"yes": YES, "no": NO, "missing": MISSING}


@dataclass(frozen=True)
class AnswerCode:
    code: str
    count: int
    reading: str  # a key of READINGS


@dataclass(frozen=True, eq=False)
class Conversion:
    """How a raw export became answers. It holds no answer, name or date."""

    name: str
    form: str  # its version, such as "1.5.3" or "2022"
    without_consent: tuple[int, ...]  # row numbers
    # By question: `fields` that fed it, `absent` ones, values `not_understood`, and its answers.
    questions: pd.DataFrame
    columns: tuple[str, ...]  # the export's headings, of which some can be kept
    rejected: tuple[int, ...] = ()  # row numbers
    not_understood: Mapping[str, int] = field(default_factory=dict)  # those that may be quoted
    unknown_sexes: Mapping[str, int] = field(default_factory=dict)  # likewise
    unfilled: Mapping[str, tuple[int, ...]] = field(default_factory=dict)  # row numbers, by reason
    # By the ID of each rejected submission, how often it was edited.
    rejected_edits: Mapping[str, float] = field(default_factory=dict, repr=False)


@dataclass(frozen=True, eq=False)
class Interviews:
    """Literal answers: `answers` is (n, s) int8, with 1 for yes, 0 for no and -1 for missing.

    The first two fields are all that interviews made in code need. `extras` holds any other
    columns, such as a site, one row per death.
    """

    questions: Sequence[str]
    answers: np.ndarray = field(repr=False)
    ids: pd.Index = field(default=None, repr=False)
    extras: pd.DataFrame = field(default=None, repr=False)
    name: str = "interviews"
    rows: np.ndarray | None = field(default=None, repr=False)  # (n,) row numbers in the file
    empty_rows: tuple[int, ...] = ()
    codes: tuple[AnswerCode, ...] = ()
    # Why each extra column is not a question: the error to raise should a probbase need it.
    unreadable: Mapping[str, UnknownCodesError] = field(default_factory=dict, repr=False)
    notes: tuple[str, ...] = ()
    has_ids: bool = True  # False where row numbers stand in
    source_column: str = ""  # the extra column that names each death's file, if there were several
    id_column: str = ""  # its heading
    conversions: tuple[Conversion, ...] = field(default=(), repr=False)  # of raw ODK exports
    # What such an export says about each submission. It is never written out, or saved.
    context: pd.DataFrame | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        answers = as_array(self.name, self.answers)
        if answers.ndim != 2 or answers.shape[1] != len(self.questions) or not answers.size:
            raise InputError(f"{self.name}: give one row per death and one column per question.")
        n = len(answers)
        limits.check(self.name, n, limits.DEATHS, "deaths")
        kind = answers.dtype.kind
        whole = kind in "iub" or (kind == "f" and (answers == answers.round()).all())
        if not whole or answers.min() < MISSING or answers.max() > YES:
            raise InputError(
                f"{self.name}: code answers as 1 (yes), 0 (no) or -1 (missing), or give a "
                "table of texts to read_interviews."
            )
        ids = pd.Index(np.arange(1, n + 1) if self.ids is None else self.ids).astype(str)
        extras = pd.DataFrame(index=range(n)) if self.extras is None else self.extras
        if not isinstance(extras, pd.DataFrame) or len(ids) != n or len(extras) != n:
            raise InputError(f"{self.name}: give one ID and one row of extras per death.")
        settle(
            self,
            questions=tuple(map(str, self.questions)),
            # A read-only array is already frozen, and may be too large to copy.
            answers=np.array(answers, np.int8, order="F", copy=answers.flags.writeable or None),
            ids=ids,
            extras=extras.reset_index(drop=True).astype("category"),
        )
        require_unique(self.name, "question", self.questions)

    def __len__(self) -> int:
        return len(self.answers)

    @cached_property
    def digest(self) -> str:
        return self.digest_of(list(self.extras), [])

    @cached_property
    def answers_digest(self) -> str:
        """It names the deaths, whichever columns were kept or gave the IDs."""
        return digest(self.questions, self._answers_content)

    @cached_property
    def _answers_content(self) -> bytes:
        return content(self.answers)

    @cached_property
    def cache_key(self) -> str:
        """Of all that a result depends on. Projects store `digest`, so that must stay as it is."""
        context = None if self.context is None else pd.util.hash_pandas_object(self.context)
        return digest(self.digest, np.asarray(context), self.name, self.notes, self.row_numbers)

    def digest_of(self, extras: list[str], without: list[str]) -> str:
        """With these extra columns, and without those questions."""
        labels = pd.util.hash_pandas_object(
            self.extras[extras].set_axis(self.ids), categorize=False
        )
        kept = np.isin(self.questions, without, invert=True)
        answers = self.answers[:, kept] if without else self._answers_content
        return digest(
            np.array(self.questions, object)[kept].tolist(), answers, labels.to_numpy(), extras
        )

    @cached_property
    def id_hashes(self) -> np.ndarray:
        """(n,) uint64."""
        return pd.util.hash_array(self.ids.to_numpy(object), categorize=False)

    @property
    def row_numbers(self) -> np.ndarray:
        return np.arange(1, len(self) + 1) if self.rows is None else self.rows

    def subset(self, keep: np.ndarray) -> "Interviews":
        """The deaths picked by `keep`, an (n,) mask or an array of positions."""
        return Interviews(
            self.questions,
            self.answers[keep],
            self.ids[keep],
            self.extras.iloc[keep],
            self.name,
            self.row_numbers[keep],
            context=None if self.context is None else self.context.iloc[keep],
        )

    def to_frame(self) -> pd.DataFrame:
        """The plain layout: ID, any extra columns, then y, n or . per question."""
        answers = {
            question: pd.Categorical.from_codes(column + 1, [".", "n", "y"])
            for question, column in zip(self.questions, self.answers.T, strict=True)
        }
        return pd.DataFrame({"ID": self.ids, **dict(self.extras.items()), **answers})
