"""The figures of docs/pooling.md: three sites are pooled, and a fourth judges."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import vacore
from benchmarks.data import SITES, at_sites
from benchmarks.measuring import Table
from benchmarks.real_deaths import ACCURACIES, HOUR
from vacore.curation.decisions import accepting


def figures() -> Iterator[Table]:
    found, accuracy = [], []
    for year in ("2012", "2016"):
        cases = at_sites(year, (*SITES, "Pemba"))
        sent = {
            case.site: vacore.summarise(case.table, case.interviews, case.site, case.settings)
            for case in cases
        }
        whole = {
            case.site: vacore.Project(vacore.review(case.table, case.interviews, case.settings))
            for case in cases
        }
        for case in cases[:-1]:
            pooled = vacore.pool({site: one for site, one in sent.items() if site != case.site})
            exact = vacore.pool({site: one for site, one in whole.items() if site != case.site})
            same = pooled.findings.index[:HOUR].isin(exact.findings.index[:HOUR]).sum()
            right, made = case.are_right(pooled.findings), accepting(pooled)
            found.append([len(right), right.head(HOUR).mean(), right.mean(), same])
            own = vacore.corrected(
                case.table, made, interviews=case.interviews, settings=case.settings
            )
            tables = (case.table, vacore.corrected(case.table, made), own)
            accuracy.append([case.accuracy(case.shown(table, "interva")) for table in tables])
    titles = ["Findings", "First 50 that are right %", "All that are right %"]
    titles.append("First 50 that their projects give too")
    yield Table(
        "Pooled findings",
        pd.DataFrame([np.mean(found, 0), np.min(found, 0)], ["Mean", "Lowest"], titles),
    )
    runs = ["The original table", "The pooled table", "The changes, with its own prior row"]
    means = pd.DataFrame(np.mean(accuracy, axis=0), runs, ACCURACIES)
    yield Table("InterVA at the new site", means)
