"""Steps 2 to 5 of docs/method.md, written out plainly from that page alone.

It covers a far table (d = 1) in numbers that is not WHO's, with no known causes, at the defaults.
"""

import numpy as np
from scipy.optimize import minimize
from scipy.special import softmax
from scipy.stats import norm


def clamp(p):
    return np.clip(p, 0.001, 0.999)


def angle(p):
    return np.arcsin(np.sqrt(np.clip(p, 0, 1)))


def odds(p):
    return p / (1 - p)


def count(answers, shares):
    """The yes, the answered and the rate of each entry."""
    yes, answered = (answers == 1).T @ shares, (answers >= 0).T @ shares
    return yes, answered, yes / np.maximum(answered, 1e-300)


def levels(q, yes, answered, fixed, deaths=None):
    """Given the deaths of each cause, the second level, which reads missing answers either way."""
    total, total_yes = answered.sum(1, keepdims=True), yes.sum(1, keepdims=True)
    p = total_yes / np.maximum(total, 1e-300)
    m = clamp((q * answered).sum(1, keepdims=True) / np.maximum(total, 1e-300))
    if deaths is not None:
        m = (q @ deaths / deaths.sum())[:, None]
        p = np.clip(m, total_yes / deaths.sum(), p)
    level = clamp(np.where(p > m, 1 - (1 - q) * (1 - p) / (1 - m), q * p / m))
    return np.where(fixed | (total < 5), q, level)


def fit_fractions(q, lowest, highest, is_open):
    """The fitted fractions, and the gap."""
    n, r = is_open.shape
    e = (is_open / is_open.sum(1, keepdims=True)).mean(0)
    f = np.full(r, 1 / r)

    def loss(f, spread):
        miss, pull = (q @ f - p) / spread, r**2 * e.max() / e * (f - e)
        return miss @ miss + pull @ (f - e), 2 * (q.T @ (miss / spread) + pull)

    rules = {"bounds": [(0, 1)] * r, "constraints": {"type": "eq", "fun": lambda f: f.sum() - 1}}
    for _ in range(8):
        p = np.clip(q @ f, lowest, highest)  # missing answers count either way
        c = clamp((q @ f + p) / 2)
        spread = np.sqrt(c * (1 - c)) * np.sqrt(np.mean((q @ f - p) ** 2 / (c * (1 - c))) + 1 / n)
        f = minimize(loss, f, args=(spread,), jac=True, tol=1e-12, **rules).x
    mean = np.abs(angle(q @ f) - angle(p)).mean()
    return (n * f + 1) / (n + r), np.sqrt(max(0, mean**2 - 1 / (2 * np.pi * n)))


def share_out(answers, for_yes, for_no, constant, is_open):
    score = (answers == 1) @ for_yes + (answers == 0) @ for_no + constant
    return softmax(np.where(is_open, score, -np.inf), axis=1)


def misfit(q, fixed, answers, fitted, is_open):
    n = len(answers)
    yes, answered, rate = count(answers, np.tile(fitted, (n, 1)))
    # d is not known yet, and these rounds take the second level in full.
    level, prior = levels(q, yes, answered, fixed, n * fitted), fitted
    for _ in range(4):
        shares = share_out(answers, np.log(level), np.log(1 - level), np.log(prior), is_open)
        yes, answered, rate = count(answers, shares)
        level, prior = levels(q, yes, answered, fixed, shares.sum(0)), shares.mean(0) + 1 / n
    weights = answered * level * (1 - level)
    return np.sqrt(np.average((angle(rate) - angle(level)) ** 2, weights=weights))


def correlation(answers, shares, level):
    residual = np.where(answers >= 0, answers - shares @ level.T, 0)
    products = residual.T @ residual
    length = np.sqrt(np.maximum(np.diag(products), 1e-300))
    return products / np.outer(length, length)


def findings(table, prior, answers, demographic, seed):
    """The findings in order, as (question index, cause index, size)."""
    (n, s), r = answers.shape, table.shape[1]
    q, age_sex = clamp(table), demographic[:, None]
    never, always = age_sex & (table == 0), age_sex & (table == 1)
    fixed = never | always
    is_open = ~((answers == 1) @ never | (answers == 0) @ always)
    log_prior = np.log((prior + 1e-6) / (prior + 1e-6).sum())
    own_yes, own_no = np.log(np.maximum(table, 1e-6)), np.log(np.maximum(1 - table, 1e-6))
    overall = (answers == 1).sum(0) / np.maximum((answers >= 0).sum(0), 1)

    # Step 2
    fitted, gap = fit_fractions(q, (answers == 1).mean(0), overall, is_open)
    distance = np.clip((min(gap, misfit(q, fixed, answers, fitted, is_open)) - 0.03) / 0.05, 0, 1)
    if distance < 1:
        raise ValueError(f"The table is not far: d = {distance:.3f}")

    def score(t, f, R, softening):
        t = np.clip(t, 0.02, 0.98)
        vote = 1 / np.maximum(1, (R**2).sum(1, keepdims=True) - (s - 1) / n)
        mean = (t @ f)[:, None]
        spread = np.sqrt((t * (1 - t)) @ f + 0.005)[:, None]
        D = (t - mean) / spread
        W = np.linalg.solve(R + 3 * np.eye(s), D)
        a_yes = vote * np.log(t) + W * ((1 - mean) / spread - D / 2)
        a_no = vote * np.log(1 - t) + W * (-mean / spread - D / 2)
        for_yes = (a_yes / 1.25 + 0.6 * vote * np.log(q)) / softening
        for_no = a_no / 1.25 / softening
        for_yes = np.where(age_sex, own_yes / 5.5, for_yes)
        for_no = np.where(age_sex, own_no / 5.5, for_no)
        return for_yes, for_no, 0.6 * log_prior / softening

    shares = share_out(
        answers, np.where(age_sex, own_yes, np.log(q)), age_sex * own_no, log_prior, is_open
    )
    for number in (1, 2, 3, 4):
        yes, answered, rate = count(answers, shares)
        if number <= 2:
            t = level = levels(q, yes, answered, fixed)
            R = correlation(answers, shares, level)
        else:
            t = (yes + 6 * level) / (answered + 6)
        shares = share_out(answers, *score(t, fitted, R, 1.7), is_open)
    fractions = shares.mean(0)
    for_yes, for_no, constant = score(t, fractions, R, 5.5)
    for _ in range(30):  # the matching stops a little short
        shares = share_out(answers, for_yes, for_no, constant, is_open)
        constant = constant + np.log(fractions / shares.mean(0))
    shares = share_out(answers, for_yes, for_no, constant, is_open)

    # Step 3
    deaths = shares.sum(0)
    yes, answered, rate = count(answers, shares)
    effective = answered / ((shares**2).sum(0) / deaths)
    # An entry that only the clamp moved expects the table's own value.
    expected = np.where(age_sex | (table == 0) | (level == q), table, level)
    present = deaths >= max(20, 0.02 * n)

    # Step 4
    rng = np.random.default_rng(seed)
    source = np.tile(np.arange(n), int(np.ceil(20_000 / n)))
    causes = [rng.choice(r, p=shares[death]) for death in source]
    drawn = rng.random((len(source), s)) < expected.T[causes]
    copies = np.where(demographic | (answers[source] < 0), answers[source], drawn)
    _, _, if_right = count(copies, share_out(copies, for_yes, for_no, constant, is_open[source]))
    direction = np.sign(rate - expected)
    from_usual = angle(rate) - angle(overall[:, None])
    size = direction * (angle(rate) - angle(expected) + from_usual / 2) * answered**0.25
    z = 2 * np.sqrt(effective / (1 + effective / 400)) * (angle(rate) - angle(if_right))

    # Step 5. At d = 1 the suggested rate is the rate.
    suggested = np.where(np.abs(angle(rate) - angle(table)) < 0.015, table, rate)
    # A lowered entry starts from the cell itself, even below the clamp.
    start = np.where(direction > 0, q, np.minimum(table, 0.999))
    new_odds = odds(start) * odds(np.minimum(suggested, 1 - 1e-12)) / odds(clamp(expected))
    new = new_odds / (1 + new_odds)
    new = np.where(direction > 0, np.minimum(new, suggested), new)
    new = np.clip(np.vectorize(lambda p: float(f"{p:.2g}"))(new), 0.00001, 0.99)

    found = present & (answered >= 10) & ~age_sex
    found &= (direction * z > norm.ppf(1 - (1 - 0.9) / 4)) & (size > 0.4)
    found &= direction * (new - table) > 0
    found &= ~((direction < 0) & (table < 0.001) & (rate > 0.1))
    # No rate is further than d = 1 from an entry of 0 or 1.
    found &= (table > 0) & (table < 1)
    listed = [(int(i), int(j), float(size[i, j])) for i, j in np.argwhere(found)]
    return sorted(listed, key=lambda finding: -finding[2])
