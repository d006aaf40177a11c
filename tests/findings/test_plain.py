"""The method page, written out plainly, gives the product's findings."""

import dataclasses

import numpy as np
import pytest

import vacore
from tests.findings import plain
from tests.making import far_case


@pytest.mark.parametrize("missing", [0, 0.1])
def test_the_method_page_gives_the_findings(missing):
    case = far_case()
    table, answers = case.table, case.deaths.answers.copy()
    demographic = np.arange(len(table.questions)) < 2
    answers[(np.random.default_rng(0).random(answers.shape) < missing) & ~demographic] = -1
    deaths = dataclasses.replace(case.deaths, answers=answers)

    found = vacore.review(table, deaths, vacore.Settings(screen=False)).findings
    product = {(q, c): size for q, c, size in found[["question", "cause", "size"]].to_numpy()}
    page = {
        (table.questions[q], table.causes[c]): size
        for q, c, size in plain.findings(table.values, table.prior, answers, demographic, seed=0)
    }

    assert len(product) > 50
    assert list(page)[:50] == list(product)[:50]
    shared = [entry for entry in product if entry in page]
    assert [page[e] for e in shared] == pytest.approx([product[e] for e in shared], rel=0.001)
    # The two simulations draw differently, so entries near the bar of 1.96 fall either way.
    assert len(shared) > 0.92 * len(product.keys() | page.keys())
