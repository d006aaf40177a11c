"""The paper's objectives. Each measures how badly a probbase fits; lower is better."""

from vacore.objectives.agreement import ThreeWay, TwoWay
from vacore.objectives.base import Objective, Sample
from vacore.objectives.coherence import Coherence
from vacore.objectives.imputation import Imputation, PairwiseImputation
from vacore.objectives.viability import Viability

OBJECTIVES: dict[str, type[Objective]] = {
    "viability": Viability,
    "imputation": Imputation,
    "coherence": Coherence,
    "two-way": TwoWay,
    "three-way": ThreeWay,
    "pairwise-imputation": PairwiseImputation,
}
THE_FIVE = ("viability", "imputation", "coherence", "two-way", "three-way")

__all__ = ["OBJECTIVES", "THE_FIVE", "Objective", "Sample"]
