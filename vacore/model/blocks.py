"""Groups of questions, taken to be independent of one another given the cause."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vacore.errors import InputError, quote, some
from vacore.model.frozen import settle
from vacore.model.names import key, positions, require_unique


@dataclass(frozen=True)
class Blocks:
    """The block of each question: `labels` has one name per question."""

    questions: Sequence[str]
    labels: Sequence[str]
    name: str = "blocks"

    def __post_init__(self) -> None:
        settle(self, questions=tuple(map(str, self.questions)), labels=tuple(map(str, self.labels)))
        if len(self.questions) != len(self.labels):
            raise InputError(f"{self.name}: give one block per question.")
        require_unique(self.name, "question", self.questions)
        for question, label in zip(self.questions, self.labels, strict=True):
            if not key(label):
                raise InputError(f"{self.name}, question {quote(question)}: give it a block.")

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame({"question": self.questions, "block": self.labels})

    def aligned(self, questions: Sequence[str]) -> np.ndarray:
        """(s,) block numbers from 0, for these questions."""
        found = positions(questions, self.questions)
        if (found < 0).any():
            raise InputError(
                f"{self.name}: no block for {some(np.array(questions)[found < 0])}. "
                "Add a row for each, or leave those questions out."
            )
        return np.unique([key(self.labels[i]) for i in found], return_inverse=True)[1]
