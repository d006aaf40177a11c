"""The interviews as the real programs read them, and their results as they print them."""

from functools import cached_property

import numpy as np

from vacore.algorithms.answers import Answers
from vacore.algorithms.insilico_rules import Screened, screened
from vacore.algorithms.interva import as_interva_reads
from vacore.model import NO, YES, Interviews, Probbase

UNDETERMINED_UNDER = 0.4
_TIE = 1 - 1e-9  # grades such as 0.1 and 0.05 make exact ties, which rounding must not decide


class AsRead:
    """Each program's checks are slow, so they are made once, and only if they are needed."""

    def __init__(self, probbase: Probbase, interviews: Interviews, sample: np.ndarray) -> None:
        self.probbase, self.interviews, self.sample = probbase, interviews, sample

    @cached_property
    def interva(self) -> tuple[Answers, np.ndarray]:
        """The checked answers, and a mask of the deaths that are not skipped."""
        answers, skipped = as_interva_reads(self.probbase, self.interviews)
        return answers, skipped == 0

    @cached_property
    def insilico(self) -> Screened:
        return screened(self.probbase, self.interviews)

    @cached_property
    def heeded_nos(self) -> np.ndarray:
        """(s,) of the deaths in use that do not say yes, the share that InSilicoVA reads as No."""
        if not self.probbase.standard:
            return np.ones(len(self.probbase.questions))
        codes = screened(self.probbase, self.interviews.subset(self.sample)).answers.codes
        return ((codes == NO).sum(axis=0) / np.maximum((codes != YES).sum(axis=0), 1)).round(2)


def as_printed(posterior: np.ndarray) -> np.ndarray:
    """(n, r): what InterVA's summary keeps of each death. The rest of it is Undetermined.

    That is up to three causes, each at least half as likely as the first, if the first has 40%.
    """
    first = posterior.max(axis=1, keepdims=True)
    kept = (posterior >= _TIE * first / 2) & (first >= _TIE * UNDETERMINED_UNDER)
    # Four pass only at 40%, 20%, 20% and 20%. The last of the three that tie is dropped.
    four = np.flatnonzero(kept.sum(axis=1) > 3)
    tied = kept[four] & (posterior[four] < first[four])
    kept[four] &= ~tied | (tied.cumsum(axis=1) <= 2)
    return posterior * kept
