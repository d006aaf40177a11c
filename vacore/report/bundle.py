"""One zip with all that is needed to run an export, and to say what it holds."""

import io
import textwrap
import zipfile

from vacore.curation.decisions import Decisions
from vacore.curation.disclosure import public_warnings
from vacore.curation.export import Export
from vacore.curation.outcome import Outcome
from vacore.errors import without_flags
from vacore.findings.result import Review
from vacore.io.tables.writing import csv_bytes
from vacore.model import Interviews
from vacore.report import loading, wording
from vacore.report.advice import advise
from vacore.report.html import report_html
from vacore.report.script_deaths import copy_for_scripts
from vacore.study.counting import choose_deaths

_PERSONAL = (
    "This folder is as confidential as the interviews: deaths.csv has each death's ID and answers. "
    "Do not pass it on. The report and the change log are for the study's team, and the table's "
    "own file may go to anyone."
)


def bundle(
    review: Review,
    decisions: Decisions,
    export: Export,
    outcome: Outcome | None,
    interviews: Interviews | None,
    program: loading.Program | None,
    numeric: bool = False,
) -> bytes:
    """Without a `program`, the table keeps the layout that it came in, and there is no script."""
    probbase, settings = review.probbase, review.settings
    table = loading.ExportFile("probbase.csv", export.probbase, numeric)
    if program:
        table = loading.file_for(program, export, numeric, "probbase")
    files = {table.name: (table.data(), "the corrected table")}
    told = [str(advise(outcome))] if outcome else []
    told += [wording.export_holds(probbase, export), *public_warnings((outcome or export).warnings)]
    if program:
        name = "run.R" if program.language == "r" else "run.py"
        context = loading.Context(levels=settings.levels, has_strata=bool(settings.strata))
        files[name] = loading.script(program, table, context).encode(), "runs it on the deaths"
        command = "Rscript" if program.language == "r" else "python"
        told.append(
            f"To run {program.title}: unpack this zip, open a terminal in its folder, and type "
            f"{command} {name}. The results are saved as {program.name}-causes.csv and "
            f"{program.name}-fractions.csv. {loading.advice(program, table)}"
        )
    if interviews:
        files["deaths.csv"] = copy_for_scripts(probbase, interviews, settings), "the interviews"
        told = [_PERSONAL, *told, *choose_deaths(probbase, interviews, settings).in_words]
    elif program:
        told.append("The interviews were not loaded. Save them in this folder as deaths.csv.")
    files["changes.csv"] = (
        csv_bytes(decisions.log(probbase, export.probbase)),
        "every decision, and every cell that differs from the original table",
    )
    report = report_html(review, decisions, outcome, numeric=numeric)
    files["report.html"] = report.encode(), "the report, to open in a browser"

    listed = "\n".join(f"{name}: {about}." for name, (_, about) in files.items())
    paragraphs = [textwrap.fill(without_flags(text), 90) for text in told]
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("README.txt", "\n\n".join([*paragraphs, listed]) + "\n")
        for name, (data, _) in files.items():
            archive.writestr(name, data)
    return out.getvalue()
