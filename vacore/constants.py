"""The recommended review's constants, each with its reason.

To vary one, pass `Settings(constants={"name": value})` or `vacore --constant name=value`.
Angles are on the arcsine scale, where a rate's sampling error does not depend on the rate.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields

from vacore.errors import InputError, require_choice

# The small-cell rule. It protects people, so no experiment may vary it.
FEWEST_SHOWN = 5

# Earlier releases had these. Programs and projects may still name them, to no effect.
REMOVED = """
near_bayes near_discriminant fraction_steps far_bayes far_discriminant
far_demographic far_prior far_start far_temperature fraction_deaths known_bayes
known_discriminant known_temperature known_half off_spread background_doubt neighbour_sharpness
pooling significant near_margin far_margin whole_flags whole_share near_slips stray_flags
proof_prior proof_widening far_gap rough_temperature
""".split()  # noqa: SIM905


@dataclass(frozen=True)
class Constants:
    fit_deaths: float = 10_000  # the score is fitted to this many: more would not sharpen it
    min_deaths: float = 10  # fewer expected deaths, or answers, say nothing about an entry

    # A table is far beyond this mean angle between the yes rates that are seen and those that it
    # can explain. Tables with planted errors stay under 0.03; other sites' tables exceed 0.055.
    near_gap: float = 0.04

    # The score.
    bayes_share: float = 0.5  # the rest is a discriminant, whose errors partly cancel its own
    ridge: float = 3  # keeps the discriminant from magnifying the table's own errors
    even_share: float = 0.1  # of the starting fractions, so that no cause starts from nothing
    far_floor: float = 0.005  # relatives report any symptom at least this often
    far_original: float = 0.4  # the weight of InterVA's own score, for a far table
    start_share: float = 0.2  # of its fractions stays with InterVA, whose errors differ
    refits: float = 2  # rounds in which the deaths correct the table that scores them
    refit_deaths: float = 50  # shared-out deaths that weigh as much as an entry; fewer drift

    # Known causes.
    label_error: float = 0.05  # physicians disagree at least this often
    label_temperature: float = 5  # only flagrant answers may overrule a label
    label_deaths: float = 10  # known deaths that weigh as much as an entry of a far table
    usual_misses: float = 0.5  # of labels, by the score; if it misses fewer, they add less to it

    # Which causes are surely present. A far table lends absent causes some deaths by chance,
    present_deaths: float = 22
    present_share: float = 0.012  # and more of them in a larger file;
    sure_share: float = 0.45  # but fewer stay over one half
    sure_temperature: float = 1.8  # under a softer score

    # Evidence. Each answer draws its death to the causes that expect it, so sharp shares would
    # confirm a far table. Answers are counted under a softer score, less so once labels anchor it.
    count_temperature: float = 3.6
    known_count_temperature: float = 1.8
    near_most_deaths: float = 170  # the model is never exactly right, so no entry is worth more
    far_most_deaths: float = 70  # surely labelled deaths than this
    soft_worth: float = 3  # softly shared counts are steadier than as many whole deaths
    hidden_share: float = 0.5  # of an error, hidden because the table shared the deaths out

    # The prior for an entry of a near table.
    right_spread: float = 0.015  # an entry is right,
    far_spread: float = 0.3  # or far off
    neighbour_spread: float = 0.07  # wide enough to blur letter grades together
    unlike_any: float = 0.1  # the chance that a true entry is unlike every other in its row

    # Findings.
    least_departure: float = 0.04  # from the level: 4 points at 50%, 2 at 5%
    least_raise: float = 0.12  # of the rate, on its row's own scale: a rare grade is a poor start
    hallmark_lead: float = 3  # an entry this many times its row's mean is a mark of its cause

    # The expected number of false flags, as measured on real deaths. A flag's chance of being
    doubt_scale: float = 0.5  # false is this times the square root of the model's own,
    far_slips: float = 0.06  # plus this for a far table with no labels, mostly on absent causes

    # Intervals of cause fractions: the angle by which an estimate misses, beyond sampling error.
    near_fraction_error: float = 0.035
    far_fraction_error: float = 0.105

    # Warnings.
    conflict: float = 0.3  # on real deaths, estimated fractions misplace nearly this share
    far_move: float = 0.15  # a larger move of the fractions would change a programme's priorities

    @classmethod
    def varied(cls, values: Mapping[str, float]) -> "Constants":
        kept = {name: value for name, value in values.items() if name not in REMOVED}
        for name, value in kept.items():
            require_choice("constant", name, [field.name for field in fields(cls)])
            if not 0 <= value < float("inf"):
                raise InputError(f"The constant {name} must be a number of 0 or more.")
        return cls(**kept)
