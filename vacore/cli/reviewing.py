"""Commands that review."""

from dataclasses import replace
from functools import partial
from operator import call
from pathlib import Path
from typing import Any

import click

from vacore.attribution.attribution import attribute
from vacore.cli import inputs
from vacore.cli import options as opt
from vacore.cli.terminal import progress_bar, remark, write_folder
from vacore.curation.coding import coding_workbook, deaths_to_code
from vacore.curation.project import Project, project_bytes
from vacore.findings.result import Review, fault_table
from vacore.findings.review import findings
from vacore.findings.sentences import headline
from vacore.io.lists import read_changes
from vacore.io.tables.writing import csv_bytes, write_files
from vacore.progress import part
from vacore.report.html import report_html
from vacore.report.reading import describe_known, fault_counts
from vacore.report.wording import WHAT_LABELS_BUY
from vacore.study.study import prepare
from vacore.threads import in_threads


@click.command()
@opt.STUDY
@opt.SCREENING
@opt.VERDICT
@opt.KNOWN
@click.option("--hold", type=opt.FILE, help="A file of question,cause,value to hold fixed.")
@opt.out("The folder for entries.csv, changes.csv, report.html and the rest.")
def review(out: Path, hold: Path | None, **options: Any) -> None:
    """Rank the suspect entries and suggest corrections."""
    with progress_bar() as progress:
        progress(0, "Reading the files")
        probbase, interviews = inputs.load_both(options)
        probbase.require_complete()
        settings = replace(
            inputs.load_settings(options, probbase, interviews),
            fixed=read_changes(hold, probbase, options["encoding"]) if hold else {},
        )
        study = prepare(probbase, interviews, settings, part(progress, 0.2, 0.3))
        result = findings(attribute(study, part(progress, 0.3, 0.5)), part(progress, 0.5, 0.95))
    tables = {
        "entries": result.entries,
        "changes": result.changes,
        "questions": result.questions,
        "faults": fault_table(result.faults),
        "fractions": result.fractions,
        "blocks": result.blocks.to_frame(),
        "left_out": study.cohort.left_out,
        "strata": result.strata,
    }
    makers = {f"{name}.csv": partial(csv_bytes, t) for name, t in tables.items() if len(t.columns)}
    makers["report.html"] = partial(_report, result)
    makers["project.vacore"] = partial(project_bytes, Project(result))
    write_folder(out, dict(zip(makers, in_threads(call, makers.values()), strict=True)))
    remark("Note", [*result.notes, *describe_known(study)])
    remark("Warning", result.warnings)
    account, aside = result.account, sum(fault.set_aside for fault in result.faults)
    click.echo(
        f"{account.read:,} rows read, {account.read - account.used:,} left out; {aside} questions "
        "or causes set aside."
    )
    if result.faults:
        click.echo(f"Faults, listed in faults.csv: {fault_counts(result.faults)}.")
    if account.changed_by_checks is not None:
        click.echo(f"InterVA's checks changed {account.changed_by_checks:,} answers.")
    click.echo(headline(result))


def _report(result: Review) -> bytes:
    return report_html(result).encode()


@click.command()
@opt.PROBBASE
@opt.interviews()
@opt.LEVELS
@opt.KNOWN
@click.option("--deaths", "-n", default=100, help="How many to list.")
@click.option("--with-answers", is_flag=True, help="Also list each death's yes answers.")
@opt.SEED
@opt.out("The workbook, .xlsx. Filled in, it serves as --known-causes.")
def pick(out: Path, deaths: int, with_answers: bool, seed: int, **options: Any) -> None:
    """List a random sample of deaths for a physician to code."""
    probbase, interviews = inputs.load_both(options)
    settings = inputs.load_settings(options, probbase, interviews)
    ids = deaths_to_code(probbase, interviews, deaths, settings, seed=seed)
    write_files({out: coding_workbook(probbase, interviews, ids, with_answers)})
    inputs.tell_notes(probbase, interviews)
    click.echo(f"Wrote {len(ids):,} IDs to {out}. {WHAT_LABELS_BUY}")
