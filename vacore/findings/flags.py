"""The rate here for each entry in use, and whether the entry differs from it."""

import numpy as np
from scipy.special import betainc

from vacore.attribution.attribution import Attribution
from vacore.attribution.counts import Counts
from vacore.constants import between
from vacore.findings.belief import ANGLES, believe, likelihood, misfit
from vacore.findings.evidence import effective_deaths
from vacore.findings.search import Search
from vacore.findings.table import Entries
from vacore.model import FLOOR, clamp
from vacore.model.angles import angle, probability, standard_errors
from vacore.model.grades import FIFTEEN
from vacore.notices import Reason
from vacore.study.study import Study

CURVE_VALUES = probability(ANGLES.astype(float))
_MORE_WOULD_HELP = [Reason.FEW_DEATHS, Reason.FEW_ANSWERS, Reason.UNCLEAR]


def tolerance(study: Study, table: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Bounds for each value of a table: it is wrong if the truth lies outside them."""
    settings, scale = study.settings, study.probbase.usual_scale or FIFTEEN
    if settings.grades is None:
        return table - settings.threshold, table + settings.threshold
    # Interviews cannot tell apart the grades below the floor, which therefore count as one.
    borders = np.concatenate([[1], scale.borders, [0]])
    borders[borders < FLOOR] = 0
    rank = scale.rank(clamp(table))
    low, high = rank + settings.grades, rank - settings.grades + 1
    return borders[np.minimum(low, len(borders) - 1)], borders[np.maximum(high, 0)]


def is_off(study: Study, table: np.ndarray, truth: np.ndarray) -> np.ndarray:
    low, high = tolerance(study, table)
    return (truth < low) | (truth > high)


def _most_deaths(attribution: Attribution) -> float:
    c = attribution.study.constants
    return between(c.near_most_deaths, c.far_most_deaths, attribution.start.distance)


def _read(attribution: Attribution, counts: Counts, gaps: str) -> tuple[np.ndarray, np.ndarray]:
    """The rate under one reading of the gaps; and its effective deaths, given the model's error."""
    answered = counts.yes + counts.no_answers(attribution.study.table(), gaps)
    known = attribution.labelled.counts.answered if attribution.labelled else 0
    shared = effective_deaths(attribution, np.maximum(answered - known, 0))
    return counts.yes / (answered + 1e-12), known + shared / (
        1 + shared / _most_deaths(attribution)
    )


def weighed(table: Entries, attribution: Attribution, counts: Counts) -> tuple[Entries, np.ndarray]:
    """With the (s, r, g) misfit as each entry takes the `CURVE_VALUES`.

    `finding` is left true wherever the entry is surely off its level, for `choosing` to narrow.
    """
    study, d, levelled = attribution.study, attribution.start.distance, attribution.sharing.levelled
    values, q, c, settings = study.values, study.table(), study.constants, study.settings
    rate, deaths = _read(attribution, counts, settings.gaps)
    # A near table hides part of its own error, as far as the cause is hard to tell from others.
    hidden = (1 - d) * (1 - counts.clarity) * c.hidden_share
    curves = misfit(rate, deaths, levelled, np.broadcast_to(1 - hidden, q.shape))
    belief = believe(q, levelled, likelihood(curves), c, 1 - d)
    chance = belief.outside(*tolerance(study, values))
    # The margin about the level narrows as far as the level counts.
    narrowed, level = np.maximum(table.whole_question, d), table.level
    beyond = belief.outside(*(end + narrowed * (level - end) for end in tolerance(study, level)))
    # A distant table cannot say what the gaps mean, so the answers are taken as they stand.
    best = (1 - d) * belief.quantile(0.5) + d * table.rate
    supported = standard_errors(rate, q, deaths) * np.sign(best - q) >= settings.significant
    judged = table.present & (counts.answered >= c.min_deaths)
    flagged = (chance >= settings.certainty) & supported & judged

    # A move within the spread of "the entry is right" is noise. And "never" and "always" may be
    # facts of anatomy under any question's name, so it takes clear evidence to move them.
    stays = np.abs(angle(best) - angle(q)) < c.right_spread
    stays |= np.isin(values, (0, 1)) & ~(supported & (chance >= (1 - d) * settings.certainty))
    silent = np.isnan(table.yes)
    suggested = np.where((stays & ~flagged) | silent, values, best)
    margin = 1 / (2 * np.sqrt(_most_deaths(attribution)))  # the model's own error
    low = np.where(silent, 0, probability(angle(belief.quantile(0.05)) - margin))
    high = np.where(silent, 1, probability(angle(belief.quantile(0.95)) + margin))
    # Deaths that are wrongly counted lack a cause's typical answers, so a fall there is in doubt.
    typical = (values == values.max(axis=1)[:, None]) & (values > np.median(values, 1)[:, None])
    moved = np.where(typical & (suggested < values), 0, np.abs(suggested - q))
    table = table.filled(
        suggested=suggested,
        low=np.minimum(low, suggested),
        high=np.maximum(high, suggested),
        chance_wrong=chance,
        flagged=flagged,
        priority=flagged + chance.round(3) + moved / 1000,
        finding=judged & (beyond >= settings.certainty),
        hallmark=typical & (table.departure < 0) & (level != values),
    )
    return table, curves


def searched(table: Entries, study: Study, found: Search) -> Entries:
    """As the paper has it: the minimiser, with no interval, ranked by the distance moved."""
    suggested = np.where(np.abs(found.best - study.table()) < 1e-9, study.values, found.best)
    off = is_off(study, study.values, suggested) & (table.answered >= study.constants.min_deaths)
    moved = np.abs(suggested - study.table())
    return table.filled(suggested=suggested, flagged=off, finding=off, priority=moved)


def with_reasons(table: Entries, attribution: Attribution, counts: Counts) -> Entries:
    """Why the entries that are neither flags nor findings are inconclusive, unless consistent."""
    study = attribution.study
    settings, (low, high) = study.settings, np.clip(tolerance(study, study.values), 0, 1)

    def ruled_out(gaps: str) -> np.ndarray:
        """Whether the counts alone, under Jeffreys' prior, rule an error out."""
        rate, deaths = _read(attribution, counts, gaps)
        yes, no = rate * deaths + 0.5, (1 - rate) * deaths + 0.5
        return betainc(yes, no, high) - betainc(yes, no, low) >= settings.certainty

    as_no, as_unknown = ruled_out("no"), ruled_out("unknown")
    sound = {"either": as_no & as_unknown, "no": as_no, "unknown": as_unknown}[settings.gaps]
    differs = is_off(study, _read(attribution, counts, "no")[0], table.rate)
    tests = [
        (table.flagged | table.finding, Reason.NONE),
        (table.deaths < study.constants.min_deaths, Reason.FEW_DEATHS),
        (~table.present, Reason.MAYBE_ABSENT),
        (table.answered < study.constants.min_deaths, Reason.FEW_ANSWERS),
        (sound & ~(table.chance_wrong > 1 - settings.certainty), Reason.NONE),
        (((as_no != as_unknown) | differs) & (settings.gaps == "either"), Reason.GAPS),
    ]
    reasons = np.select([test for test, _ in tests], [why for _, why in tests], Reason.UNCLEAR)
    needed = np.where(np.isin(reasons, _MORE_WOULD_HELP), _to_settle(table, attribution), np.nan)
    return table.filled(reason_code=reasons, interviews_to_settle=needed)


def _to_settle(table: Entries, attribution: Attribution) -> np.ndarray:
    """(s, r) rough total of interviews that would put the rate clearly on one side of a bound.

    It is NaN where more would not help. Where too little is observed, the current value stands in.
    """
    study, most = attribution.study, _most_deaths(attribution)
    fewest = study.constants.min_deaths
    centre = angle(np.where(table.answered >= fewest, table.rate, study.table()))
    ends = np.array(tolerance(study, study.values))
    gap = np.where((ends > 0) & (ends < 1), np.abs(angle(ends) - centre), np.pi).min(axis=0)
    needed = (study.settings.significant / (2 * gap + 1e-9)) ** 2
    reachable = (needed < 0.95 * most) & (table.answered > 0.01)
    deaths = np.maximum(needed / np.where(reachable, 1 - needed / most, 1), fewest)
    total = len(study.answers) * np.maximum(deaths / np.maximum(table.answered, 0.01), 1.25)
    unit = 10 ** np.floor(np.log10(total) - 1)
    return np.where(reachable, np.ceil(total / unit) * unit, np.nan)
