"""The recommended review's constants, each with its reason.

To vary one, pass `Settings(constants={"name": value})` or `vacore --constant name=value`.
Angles are on the arcsine scale, where a rate's sampling error does not depend on the rate.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields

from vacore.errors import InputError, require_choice

# The small-cell rule. It protects people, so no experiment may vary it.
FEWEST_SHOWN = 5


@dataclass(frozen=True)
class Constants:
    fit_deaths: float = 10_000  # the score is fitted to this many: more would not sharpen it
    min_deaths: float = 10  # fewer expected deaths, or answers, say nothing about an entry

    # How far the table is from the interviews: the mean angle between the yes rates that are seen
    # and those of the best-fitting fractions. Between these two, the two scores are blended.
    near_gap: float = 0.03  # correct tables, and those with planted errors, stay under this
    far_gap: float = 0.075  # physicians' tables, and those of other sites, are over this

    # The score for a near table, which is trusted.
    rough_temperature: float = 3  # naive Bayes overcounts real interviews' evidence about threefold
    near_bayes: float = 0.6  # naive Bayes and a discriminant allow for dependence differently,
    near_discriminant: float = 0.4  # so their errors partly cancel
    ridge: float = 2  # keeps the discriminant from magnifying the table's own errors
    even_share: float = 0.1  # of the starting fractions, so that no cause starts from nothing
    fraction_steps: float = 2  # EM steps on the fractions; more let them drift

    # The score for a far table, in which only the contrasts between causes are trusted.
    far_bayes: float = 1.2
    far_discriminant: float = 0.3
    far_original: float = 0.5  # the table's own yes entries: a background rate blurs their order
    far_floor: float = 0.005  # relatives report any symptom at least this often
    far_demographic: float = 0.8  # the age and sex entries are guesses too
    far_prior: float = 0.4  # the prior row was not made for this population
    far_start: float = 0.25  # leans towards the causes that the table's own algorithm finds
    far_temperature: float = 1.5  # a wrong table is surer of itself than it should be
    start_share: float = 0.2  # of the fractions stays with that algorithm, whose errors differ
    refits: float = 2  # rounds in which the deaths correct the table that scores them
    refit_deaths: float = 50  # shared-out deaths that weigh as much as an entry; fewer drift

    # Known causes.
    label_error: float = 0.05  # physicians disagree at least this often
    label_temperature: float = 8  # only flagrant answers may overrule a label
    label_deaths: float = 5  # known deaths that weigh as much as an entry of a far table
    fraction_deaths: float = 30  # known deaths that weigh as much as a far table's fractions
    usual_misses: float = 0.5  # of labels, by the score; if it misses fewer, they add less to it
    known_bayes: float = 1.0
    known_discriminant: float = 0.7  # safe once labels anchor the table
    known_temperature: float = 2.5
    known_half: float = 10  # with this many known deaths, the score is half way to those three

    # Which causes are surely present. A far table lends absent causes some deaths by chance,
    present_deaths: float = 22
    present_share: float = 0.012  # and more of them in a larger file;
    sure_share: float = 0.45  # but fewer stay over one half
    sure_temperature: float = 1.5  # under a softer score

    # Evidence.
    # Each answer draws its death to the causes that expect it, so sharp shares would confirm a far
    # table. Answers are counted under a softer score, less so once labels anchor it.
    count_temperature: float = 3.6
    known_count_temperature: float = 1.3
    near_most_deaths: float = 170  # the model is never exactly right, so no entry is worth more
    far_most_deaths: float = 70  # surely labelled deaths than this
    soft_worth: float = 3  # softly shared counts are steadier than as many whole deaths
    hidden_share: float = 0.5  # of an error, hidden because the table shared the deaths out

    # The prior for an entry.
    right_spread: float = 0.015  # an entry is right,
    off_spread: float = 0.08  # somewhat off,
    far_spread: float = 0.3  # or far off
    background_doubt: float = 0.5  # a background rate holds for any one cause to within this share
    neighbour_spread: float = 0.09  # wide enough to blur letter grades together
    neighbour_sharpness: float = 5  # how strongly causes with similar columns are preferred
    unlike_any: float = 0.1  # the chance that a true entry is unlike every other in its row
    pooling: float = 5  # entries' worth of the table's error rates that a question starts from

    # Verdicts.
    significant: float = 1.645  # standard errors that a flag needs from the interviews alone
    near_margin: float = 0.03  # added to each side of an interval, for the model's own error
    far_margin: float = 0.06
    whole_flags: float = 2  # flags that point one way before a question is one finding
    whole_share: float = 0.6  # of its causes must lean that way too
    hallmark_lead: float = 3  # an entry this many times its row's mean is a mark of its cause

    # The expected number of false flags, as measured on real deaths. A flag's chance of being
    doubt_scale: float = 0.4  # false is this times the square root of the model's own,
    near_slips: float = 0.005  # plus this however sure the model is,
    far_slips: float = 0.035  # plus this for a far table with no labels, mostly on absent causes
    stray_flags: float = 1  # even a correct table draws about this many

    # Intervals of cause fractions: the angle by which an estimate misses, beyond sampling error.
    near_fraction_error: float = 0.035
    far_fraction_error: float = 0.105

    # Exports and warnings.
    proof_prior: float = 15  # deaths' worth of trust in the old fractions, when judging new ones
    proof_widening: float = 1.25  # the folds share deaths, so plain intervals cover too seldom
    conflict: float = 0.3  # on real deaths, estimated fractions misplace nearly this share
    far_move: float = 0.15  # a larger move of the fractions would change a programme's priorities

    @classmethod
    def varied(cls, values: Mapping[str, float]) -> "Constants":
        for name, value in values.items():
            require_choice("constant", name, [field.name for field in fields(cls)])
            if not 0 <= value < float("inf"):
                raise InputError(f"The constant {name} must be a number of 0 or more.")
        return cls(**values)
