"""What a review found. It holds aggregates only, so it can be saved and passed on."""

from dataclasses import asdict, dataclass, field

import numpy as np
import pandas as pd

from vacore.calibration.cohort import Account
from vacore.calibration.faults import Fault
from vacore.calibration.settings import RECOMMENDED, Settings
from vacore.model import Blocks, Probbase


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
    warnings: tuple[str, ...]
    curve_values: np.ndarray  # (g,)
    curves: np.ndarray  # (s, r, g): the misfit as each entry takes those values
    strata: pd.DataFrame = field(default_factory=pd.DataFrame)  # a row per stratum and entry

    @property
    def flags(self) -> pd.DataFrame:
        return self.entries[self.entries["status"] == "flagged"]

    @property
    def expected_false_flags(self) -> float | None:
        """None for the paper's searches, which give no probabilities."""
        chances = self.flags["chance_wrong"]
        return None if self.settings.method != RECOMMENDED else float((1 - chances).sum())


def fault_table(faults: tuple[Fault, ...] | list[Fault]) -> pd.DataFrame:
    columns = ["kind", "about", "name", "detail", "set_aside"]
    table = pd.DataFrame(map(asdict, faults), columns=columns)
    # A rare kind of fault is news; the many unasked questions of a short questionnaire are not.
    order = np.lexsort((table["kind"], table.groupby("kind")["kind"].transform("size")))
    return table.iloc[order].reset_index(drop=True)
