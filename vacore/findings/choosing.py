"""One test and one size choose the findings, rank them and give them their strength."""

import numpy as np
from scipy.special import ndtri

from vacore.attribution.attribution import Attribution
from vacore.constants import STRONG_SIZE, Constants
from vacore.findings.evidence import effective_deaths
from vacore.findings.flags import is_off
from vacore.findings.layers import changes_grade, net_of_level
from vacore.findings.table import Entries
from vacore.model import FLOOR
from vacore.model.angles import angle, standard_errors
from vacore.model.scope import for_a_physician
from vacore.study.settings import RECOMMENDED, Settings

_MANY = 0.1  # of a cause's deaths


def size_of(rate: np.ndarray, level: np.ndarray, usual: np.ndarray, n: np.ndarray) -> np.ndarray:
    """How far a rate of `n` answers is from its level, and the same way from the usual rate."""
    gap = angle(rate) - angle(level)
    return np.sign(gap) * (gap + (angle(rate) - angle(usual)) / 2) * n**0.25


def least_size(settings: Settings, constants: Constants) -> float:
    return constants.least_size * settings.threshold / Settings.threshold


def least_z(settings: Settings) -> float:
    """1.96 at the default certainty."""
    return float(-ndtri((1 - settings.certainty) / 4))


def strength_of(finding: np.ndarray, size: np.ndarray) -> np.ndarray:
    return np.where(finding, np.where(size > STRONG_SIZE, "strong", "moderate"), "")


def chosen(table: Entries, attribution: Attribution) -> Entries:
    """For the (s, r) entries in use: the findings, and what Accept would write."""
    study, current = attribution.study, table.current
    net, low, high = (
        net_of_level(
            study.probbase, table.level, np.where(table.reviewed, rate, np.nan), study.used
        )
        for rate in (table.suggested, table.low, table.high)
    )
    size = size_of(table.rate, table.level, table.usual, table.answered)
    finding = table.finding & changes_grade(study.probbase, net, study.used)
    if study.settings.method == RECOMMENDED:
        finding &= _holds(table, attribution) & ((net - current) * table.departure > 0)
        finding &= size > least_size(study.settings, study.constants)
    # Without a finding, the level may explain part of a difference but cannot turn it round.
    same_way = np.sign(net - current) == np.sign(table.suggested - current)
    net = np.where(finding | same_way, net, current)
    return table.filled(
        finding=finding,
        size=np.where(np.isnan(table.yes), np.nan, size),
        strength=strength_of(finding, size),
        proposed=net,
        proposed_low=np.minimum(low, net),
        proposed_high=np.maximum(high, net),
    )


def _holds(table: Entries, attribution: Attribution) -> np.ndarray:
    """(s, r) mask of the entries that are a matter of medicine, and are clearly not right."""
    study, q, rate = attribution.study, table.current, table.rate
    raised = np.zeros(study.probbase.values.shape, dtype=bool)
    raised[study.used] = rate > table.level
    holds = for_a_physician(study.probbase, raised)[study.used]
    deaths = effective_deaths(attribution, table.answered)
    deaths /= 1 + deaths / study.constants.most_tested
    z = standard_errors(rate, table.if_right, deaths) * np.sign(table.departure)
    holds &= z > least_z(study.settings)
    # Nobody would lower an entry that is as good as never, when many of these deaths said yes.
    holds &= (table.departure > 0) | (q >= FLOOR) | (rate <= _MANY)
    # Where a distant table says never or always, the exceptions are likelier other causes' deaths.
    holds &= ~np.isin(q, (0, 1)) | (np.abs(rate - q) > attribution.start.distance)
    return holds & is_off(study, table.level, rate) if study.settings.grades else holds
