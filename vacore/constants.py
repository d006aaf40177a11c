"""The recommended review's constants, each with its reason. docs/method.md has the formulas.

To vary one, pass `Settings(constants={"name": value})` or `vacore --constant name=value`.
Angles are on the arcsine scale, where a rate's sampling error does not depend on the rate.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields

from vacore.errors import InputError, require_choice
from vacore.legacy.constants import REMOVED

# The small-cell rules. They protect people, so no experiment may vary them.
FEWEST_SHOWN = 5
# What others than the analyst see is of causes and groups with at least this many deaths.
FEWEST_PUBLIC = 20

# A finding of a larger size is called strong. The app says how often those were right in the
# benchmark, so this cannot be varied.
STRONG_SIZE = 0.85


@dataclass(frozen=True)
class Constants:
    fit_deaths: float = 10_000  # the score is fitted to this many: more would not sharpen it
    min_deaths: float = 10  # fewer expected deaths, or answers, say nothing about an entry

    # The distance rises from 0 to 1 between these mean angles. Tables with planted errors stay
    # under the first. Physicians' tables, and those of other sites, reach the second.
    near_gap: float = 0.03
    far_gap: float = 0.08

    # The score. Those from `far_floor` on are the values at a distance of 1.
    ridge: float = 3  # keeps the discriminant from magnifying the table's own errors
    least_variance: float = 0.005  # and a rare answer from outweighing all the others
    refits: float = 2  # rounds that fit the levels; as many more correct the table
    far_floor: float = 0.02  # relatives report any symptom at least this often
    far_original: float = 0.6  # the weight of InterVA's own score
    refit_deaths: float = 6  # counted deaths that weigh as much as an entry
    round_softening: float = 1.7  # divides the score in the rounds
    softening: float = 5.5  # and at the end, so that the top cause is as often right as it says
    present_deaths: float = 20  # so many may be wrongly counted for a cause that nobody died of,
    present_share: float = 0.02  # or this share of a larger file

    # The cause fractions.
    near_reach: float = 0.13  # of a 90% interval, as an angle, times the fraction's fourth root
    far_reach: float = 0.45
    plain_reach: float = 0.6  # the share of that for injuries and stillbirths, which are plain
    cancelling: float = 0.15  # errors cancel within a group of causes, by this power of its size
    group_pull: float = 0.2  # all deaths count for this share of a group; less would add noise

    # The model is never exactly right, so no entry is worth more surely labelled deaths than this.
    near_most_deaths: float = 170
    far_most_deaths: float = 70
    hidden_share: float = 0.5  # of an error, hidden because a near table shared the deaths out

    # The test of a finding.
    draws: float = 20_000  # simulated deaths: their noise is then small beside the next number's
    most_tested: float = 400  # real answers go together in ways that no simulation copies
    least_size: float = 0.4  # at the default threshold; smaller findings are mostly wrong

    # The prior for an entry.
    right_spread: float = 0.015  # an entry is right,
    far_spread: float = 0.3  # or far off
    neighbour_spread: float = 0.07  # wide enough to blur letter grades together

    far_slips: float = 0.09  # the share of flags that are false although the model is sure
    far_move: float = 0.15  # a larger move of the fractions would change a programme's priorities

    def most_wrongly_counted(self, deaths: int) -> float:
        """How many of these deaths a distant table may give to a cause that does not occur."""
        return max(self.present_deaths, self.present_share * deaths)

    @classmethod
    def varied(cls, values: Mapping[str, float]) -> "Constants":
        kept = {name: value for name, value in values.items() if name not in REMOVED}
        for name, value in kept.items():
            require_choice("constant", name, [field.name for field in fields(cls)])
            if not 0 <= value < float("inf"):
                raise InputError(f"The constant {name} must be a number of 0 or more.")
        return cls(**kept)


def between(near: float, far: float, distance: float) -> float:
    """A value that moves by ratios from `near`, at a distance of 0, to `far`, at 1."""
    return near ** (1 - distance) * far**distance
