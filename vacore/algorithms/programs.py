"""The interviews as the real programs read them, and their results as they print them."""

from functools import cached_property

import numpy as np

from vacore.algorithms.answers import Answers
from vacore.algorithms.insilico_rules import Screened, screened
from vacore.algorithms.interva import as_interva_reads
from vacore.model import Interviews, Probbase

_UNDETERMINED_UNDER = 0.4


class AsRead:
    """Each program's checks are slow, so they are made once, and only if they are needed."""

    def __init__(self, probbase: Probbase, interviews: Interviews) -> None:
        self.probbase, self.interviews = probbase, interviews

    @cached_property
    def interva(self) -> tuple[Answers, np.ndarray]:
        """The checked answers, and a mask of the deaths that are not skipped."""
        answers, skipped = as_interva_reads(self.probbase, self.interviews)
        return answers, skipped == 0

    @cached_property
    def insilico(self) -> Screened:
        return screened(self.probbase, self.interviews)


def as_printed(posterior: np.ndarray) -> np.ndarray:
    """(n, r): what InterVA's summary keeps of each death. The rest of it is Undetermined.

    That is up to three causes, each at least half as likely as the first, if the first has 40%.
    """
    first = posterior.max(axis=1, keepdims=True)
    at = max(posterior.shape[1] - 3, 0)
    third = np.partition(posterior, at, axis=1)[:, at, None]
    return posterior * (
        (posterior >= np.maximum(first / 2, third)) & (first >= _UNDETERMINED_UNDER)
    )
