import io
from dataclasses import replace

import numpy as np
import openpyxl

import vacore
from tests.making import (
    NASTY,
    as_csv,
    far_case,
    rows_of,
    small_world,
    upload,
)
from vacore import Decisions, decide
from vacore.curation.decisions import accepting
from vacore.curation.editing import describe
from vacore.experts.workbook import workbook_bytes
from vacore.io.lists import read_changes
from vacore.io.probbases.export import probbase_bytes
from vacore.io.tables.writing import csv_bytes
from vacore.report import figures
from vacore.report.reading import fault_counts


def test_text_stays_text():
    world = small_world(12, 3)
    truth = vacore.Probbase([*NASTY, *world.probbase.questions[3:]], NASTY, world.probbase.values)
    deaths = vacore.simulate(replace(world, probbase=truth), 900)
    wrong = truth.with_changes(
        {(name, name): 0.999 if truth.values[i, i] < 0.5 else 0.01 for i, name in enumerate(NASTY)}
    )
    review = vacore.review(
        vacore.read_probbase(upload(as_csv(rows_of(probbase_bytes(wrong, "csv"))))), deaths
    )
    made = Decisions(
        tuple(tuple(decide(review, [(name, name)], "accept", note=name)) for name in NASTY)
    )

    report = vacore.report_html(review, made)
    assert "<b>x" not in report
    assert report.count("&lt;b&gt;x&lt;/b&gt;") >= 3
    for data in (workbook_bytes(review, made), probbase_bytes(review.probbase, "xlsx")):
        cells = [
            cell for row in openpyxl.load_workbook(io.BytesIO(data)).active.rows for cell in row
        ]
        assert set(NASTY) <= {cell.value for cell in cells}
        assert "f" not in {cell.data_type for cell in cells}
    log = csv_bytes(made.log(review.probbase, vacore.corrected(review.probbase, made)))
    for data in (log, csv_bytes(review.entries), csv_bytes(deaths.to_frame())):
        assert not any(cell.startswith("=") for row in rows_of(data) for cell in row)
    assert set(read_changes(upload(log), review.probbase)) == set(made.changes)
    rows = describe(review.probbase, review.probbase, review.entries.index.to_numpy())
    heatmap = figures.table_heatmap(review.probbase, rows.assign(state=""))
    assert "&lt;b&gt;x&lt;/b&gt;" in heatmap.layout.xaxis.ticktext
    assert "<b>" not in str(heatmap.to_dict())


def test_the_report_opens_with_the_outcome():
    case = far_case()
    made = accepting(case.review)
    report = vacore.report_html(case.review, made, vacore.assess(case.review, case.deaths, made))
    summary = report[report.index("<h2>") : report.index("</section>")]
    assert "With the export, InterVA gives" in summary
    assert summary.count("<tr>") < 10


def test_the_fault_summary_counts_records():
    world = small_world()
    deaths = vacore.simulate(world, 200)
    thrice = vacore.Interviews(deaths.questions, np.tile(deaths.answers, (3, 1)))
    assert "identical answers: 400 records" in fault_counts(
        vacore.review(world.probbase, thrice).faults
    )
