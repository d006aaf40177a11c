"""Impact: how many deaths' worth of posterior would move if one entry alone were changed."""

import numpy as np

from vacore.algorithms.loglinear import LogLinear, naive_bayes
from vacore.objectives import Sample
from vacore.objectives.tabulation import Nodes

_NODES = Nodes(10)


def impact(sample: Sample, q: np.ndarray, moved: np.ndarray) -> np.ndarray:
    """(s, r), to within a few percent.

    A death moves by V (1-V) |t-1| / (1 + V (t-1)) when a cause's odds are multiplied by t.
    Algorithms that are not log-linear take their own V with the t of naive Bayes.
    """
    s, r = q.shape
    model = sample.algorithm if isinstance(sample.algorithm, LogLinear) else naive_bayes(s)
    gains = np.expm1(_NODES.at).astype(np.float32)[:, None]
    sums = np.zeros((2, s, len(gains) * r))
    for answers in sample.in_parts():
        v = sample.algorithm.posterior(answers, q, sample.fractions)
        spread = (v * (1 - v) + 1e-20).astype(np.float32)[:, None, :]
        table = (spread / (1 + (v + 1e-20).astype(np.float32)[:, None, :] * gains)).reshape(
            len(v), -1
        )
        for code in (1, 0) if model.counts_no else (1,):
            sums[1 - code] += (answers.codes == code).astype(np.float32).T @ table
    # The sums are positive and close to a power of t, so their logs interpolate well.
    logs = np.log(sums.reshape(2, s, -1, r) + 1e-30)
    factors = np.array(model.log_factors(q, moved))
    return (
        np.abs(np.expm1(factors))
        * np.exp(np.einsum("akgj,akjg->akj", logs, _NODES.weights(factors)))
    ).sum(axis=0)
