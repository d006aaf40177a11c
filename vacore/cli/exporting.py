"""Commands that export a corrected probbase."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from vacore.cli import inputs
from vacore.cli import options as opt
from vacore.cli.terminal import progress_bar, remark, write_folder
from vacore.curation.decisions import Decision, Decisions
from vacore.curation.export import Export, export_for, export_of
from vacore.curation.outcome import Outcome, assess
from vacore.curation.panel import convene, dispute_table
from vacore.curation.project import Project, open_project, project_bytes
from vacore.curation.workbook import read_workbook, workbook_bytes
from vacore.errors import InputError
from vacore.findings.result import Review
from vacore.io.lists import BALANCING, changed_questions, read_changes
from vacore.io.tables.writing import csv_bytes, write_files
from vacore.report import wording
from vacore.report.html import report_html
from vacore.report.loading import (
    Context,
    ExportFile,
    file_for,
    programs,
    script,
    script_name,
    scripts_beside,
)
from vacore.study.settings import Settings

_NEED_INTERVIEWS = ("known_causes", "known_sample", "cause_groups", "csmf", "reference", "only")


@click.command()
@opt.PROBBASE
@click.option("--changes", required=True, type=opt.FILE, help="A file of question,cause,value.")
@opt.interviews(required=False)
@opt.FRACTIONS
@opt.KNOWN
@opt.ONLY
@opt.NUMERIC
@click.option("--insilico", is_flag=True, help="Write InSilicoVA's CondProbNum instead.")
@opt.out("The corrected probbase: .csv, .tsv, .xlsx or .rda. Scripts that run it go beside it.")
def apply(out: Path, changes: Path, numeric: bool, insilico: bool, **options: Any) -> None:
    """Write the probbase with some entries changed. With interviews, balance it for InterVA."""
    _require_interviews(options)
    if options["interviews"]:
        probbase, interviews = inputs.load_both(options)
    else:
        # The changes' questions show which way round a plain table is.
        probbase, interviews = (
            inputs.load_probbase(options, changed_questions(changes, options["encoding"])),
            None,
        )
    wanted = read_changes(changes, probbase, options["encoding"])
    decisions = Decisions().add(Decision(*entry, "edit", value) for entry, value in wanted.items())
    settings = inputs.load_settings(options, probbase, interviews)
    if interviews and not insilico:
        with progress_bar() as progress:
            export = export_for(probbase, decisions, numeric, interviews, settings, progress)
    else:
        export = export_of(probbase, decisions, numeric)

    file = ExportFile(out.name, export.probbase, numeric, insilico, bool(export.balanced))
    files = {out.name: file.data()} | scripts_beside(file, _context(options, settings))
    log = decisions.log(probbase, export.probbase)
    if export.balanced:
        name = f"{out.stem}-log.csv"
        files[
            name if out.with_name(name).resolve() != changes.resolve() else f"{out.stem}-log-2.csv"
        ] = csv_bytes(log)
    write_files({out.with_name(name): data for name, data in files.items()})

    inputs.tell_notes(probbase, interviews)
    decided = log[log["decision"] != BALANCING]
    if rounded := (decided["value"] != decided["decided_value"]).sum():
        remark(
            "Note", [f"Values rounded to the nearest grade: {rounded}. --numeric keeps them exact."]
        )
    remark("Warning", [*(() if insilico else export.warnings), *file.warnings()])
    click.echo(f"Wrote {out}: entries changed: {(decided['value'] != decided['old']).sum()}.")
    if export.balanced:
        click.echo(
            f"{_balanced_at(export, settings)} Balancing touched {len(log) - len(decided)} cells."
        )
    elif insilico and interviews:
        click.echo("InSilicoVA needs no balancing, so the interviews were not used.")
    if len(files) > 1:
        click.echo(f"Beside it: {', '.join(list(files)[1:])}.")


@click.command()
@click.option("--project", required=True, type=opt.FILE, help="A project file.")
@click.option(
    "--workbook", multiple=True, type=opt.FILE, help="A filled-in review workbook; may be repeated."
)
@opt.interviews(required=False)
@opt.ENCODING
@opt.LEVELS
@opt.KNOWN
@click.option("--reference", help="A column of known causes that only judges, before and after.")
@click.option("--balance/--no-balance", default=True, help="With interviews, balance for InterVA.")
@opt.NUMERIC
@opt.out("The folder for the corrected probbase, change log, workbook, report and project.")
def report(
    out: Path, project: Path, workbook: tuple[Path, ...], numeric: bool, **options: Any
) -> None:
    """Export a project. With interviews, balance it and measure what the export does."""
    _require_interviews(options)
    opened = open_project(project)
    review, decisions, files = opened.review, opened.decisions, {}
    panel = convene(
        review, decisions, [o for path in workbook for o in read_workbook(path, review, decisions)]
    )
    decisions, warnings = decisions.add(panel.decisions(review)), []
    if panel.disputed:
        files["disagreements.csv"] = csv_bytes(dispute_table(panel, review))
        warnings.append(
            f"The workbooks differ from one another or from the project on {len(panel.disputed)} "
            "findings, listed in disagreements.csv. There, the project's decision stands, or none."
        )
    if lapsed := decisions.lapsed(review):
        warnings.append(
            f"{len(lapsed)} changes followed findings that this review no longer makes. They are "
            "exported; to drop them, open the project in the app."
        )

    interviews = inputs.load_interviews(options) if options["interviews"] else None
    settings, outcome = (
        replace(review.settings, **inputs.context_settings(options, interviews)),
        None,
    )
    if interviews:
        if not opened.was_made_from(interviews):
            warnings.append(f"{interviews.name} differs from the interviews that were reviewed.")
        with progress_bar() as progress:
            judged = {name: options[name] for name in ("reference", "balance")}
            outcome = assess(
                replace(review, settings=settings),
                interviews,
                decisions,
                numeric=numeric,
                **judged,
                progress=progress,
            )
    export = outcome.export if outcome else export_of(review.probbase, decisions, numeric)

    exports, problems = _exports(export, numeric, _context(options, settings))
    write_folder(out, exports | _records(review, decisions, export, outcome, numeric) | files)
    inputs.tell_notes(review.probbase, interviews)
    remark("Warning", [*warnings, *(outcome.warnings if outcome else export.warnings), *problems])
    if export.balanced:
        click.echo(
            f"probbase.csv: {_balanced_at(export, settings)} InSilicoVA has its own file, where it "
            "can run this table."
        )
    if outcome:
        click.echo(f"{wording.movement(outcome)} {wording.accuracy_verdict(outcome)}")
        if outcome.proof:
            click.echo(outcome.proof.table.round(3).to_string(index=False))
        if outcome.gain:
            click.echo(outcome.gain.verdict)


def _require_interviews(options: opt.Options) -> None:
    for name in () if options["interviews"] else _NEED_INTERVIEWS:
        if options.get(name):
            raise InputError(f"--{name.replace('_', '-')} needs the interviews. Add --interviews.")


def _context(options: opt.Options, settings: Settings) -> Context:
    files = options["interviews"]
    if len(files) == 1 and files[0].suffix.lower() == ".csv":
        return Context(files[0].resolve().as_posix(), settings.levels)
    return Context(levels=settings.levels)


def _balanced_at(export: Export, settings: Settings) -> str:
    levels = {"hiv": "h", "malaria": "h"} | settings.levels
    at = ", ".join(f"--{name} {level}" for name, level in levels.items())
    where = f" at {at}" if export.decided.standard else ""
    return f"It is balanced for InterVA{where}, and not for InSilicoVA."


def _exports(export: Export, numeric: bool, context: Context) -> tuple[dict[str, bytes], list[str]]:
    """The table in its own layout, each program's own file with its script, and any problems."""
    own = ExportFile("probbase.csv", export.probbase, numeric, balanced=bool(export.balanced))
    files, problems = {own.name: own.data()}, own.warnings()
    for program in programs(export.decided):
        stem = "interva" if program.is_interva else "insilico"
        file = file_for(program, export.decided, export.balanced, numeric, f"for-{stem}")
        try:
            files |= {
                file.name: file.data(),
                script_name(program, file): script(program, file, context).encode(),
            }
        except InputError as error:
            problems.append(f"No file was written for {program.name}. {error}")
    return files, problems


def _records(
    review: Review, decisions: Decisions, export: Export, outcome: Outcome | None, numeric: bool
) -> dict[str, bytes]:
    files = {
        "changes.csv": csv_bytes(decisions.log(review.probbase, export.probbase)),
        "workbook.xlsx": workbook_bytes(review, decisions),
        "report.html": report_html(review, decisions, outcome, numeric=numeric).encode(),
        "project.vacore": project_bytes(Project(review, decisions)),
    }
    if outcome and outcome.proof:
        files["accuracy.csv"] = csv_bytes(outcome.proof.table)
    return files
