"""Commands that judge a probbase against interviews."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

import vacore
from vacore.algorithms.registry import ALGORITHMS
from vacore.calibration.result import fault_table
from vacore.calibration.review import review_study
from vacore.calibration.study import prepare
from vacore.cli import options as opt
from vacore.cli.terminal import progress_bar, remark, write_folder
from vacore.io.export import probbase_bytes
from vacore.io.lists import read_changes
from vacore.io.writing import csv_bytes
from vacore.objectives import OBJECTIVES
from vacore.progress import part
from vacore.report.project import project_bytes
from vacore.report.wording import headline
from vacore.report.workbook import read_workbook, workbook_bytes


@click.command()
@opt.STUDY
@opt.SCREENING
@opt.VERDICT
@click.option("--hold", type=opt.FILE, help="A file of question,cause,value to hold fixed.")
@opt.out("The folder for entries.csv, report.html and the rest.")
def review(out: Path, hold: Path | None, **options: Any) -> None:
    """Rank the suspect entries and suggest corrections."""
    with progress_bar() as progress:
        progress(0, "Reading the files")
        probbase, interviews = opt.load_both(options)
        probbase.require_complete()
        settings = replace(
            opt.load_settings(options, probbase),
            fixed=read_changes(hold, probbase, options["encoding"]) if hold else {},
        )
        study = prepare(probbase, interviews, settings, part(progress, 0.2, 0.5))
        result = review_study(study, part(progress, 0.5, 0.95))
    tables = {
        "entries": result.entries,
        "questions": result.questions,
        "faults": fault_table(result.faults),
        "fractions": result.fractions,
        "blocks": result.blocks.to_frame(),
        "left_out": study.cohort.left_out,
        "strata": result.strata,
    }
    files = {
        f"{name}.csv": csv_bytes(table) for name, table in tables.items() if len(table.columns)
    }
    files["report.html"] = vacore.report_html(result).encode()
    files["project.vacore"] = project_bytes(vacore.Project(result))
    write_folder(out, files)
    opt.tell_notes(probbase, interviews)
    remark("Warning", result.warnings)
    account, aside = result.account, sum(fault.set_aside for fault in result.faults)
    click.echo(
        f"{account.read:,} rows read, {account.read - account.used:,} left out; {aside} questions "
        "or causes set aside."
    )
    if account.changed_by_checks is not None:
        click.echo(f"InterVA's checks changed {account.changed_by_checks:,} answers.")
    click.echo(headline(result))


@click.command()
@opt.STUDY
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def score(as_json: bool, **options: Any) -> None:
    """Print the paper's objectives; lower is better."""
    probbase, interviews = opt.load_both(options)
    scores = vacore.score(probbase, interviews, opt.load_settings(options, probbase))
    opt.tell_notes(probbase, interviews)
    click.echo(
        json.dumps(scores)
        if as_json
        else "\n".join(f"{name:20} {value:.12g}" for name, value in scores.items())
    )


@click.command()
@opt.STUDY
@opt.SCREENING
@click.option("--against", multiple=True, type=opt.FILE, help="Another probbase; may be repeated.")
@click.option(
    "--against-algorithm",
    multiple=True,
    type=click.Choice(list(ALGORITHMS)),
    help="Another algorithm; may be repeated.",
)
@click.option("--resamples", default=200, help="Bootstrap resamples.")
@click.option(
    "--copies",
    type=click.IntRange(0),
    default=20,
    help="Perturbed copies to rank each table among.",
)
@opt.SEED
@opt.out("The folder for the comparison's tables.")
def compare(out: Path, resamples: int, copies: int, seed: int, **options: Any) -> None:
    """Compare probbases or algorithms on the same interviews."""
    probbase, interviews = opt.load_both(options)
    candidates = {probbase.name: vacore.Candidate(probbase)}
    for path in options["against"]:
        name = path.name if path.name not in candidates else f"{path.name} ({len(candidates) + 1})"
        candidates[name] = vacore.Candidate(opt.load_probbase(options, interviews.questions, path))
    candidates |= {name: vacore.Candidate(probbase, name) for name in options["against_algorithm"]}
    settings = opt.load_settings(options, probbase)
    with progress_bar() as progress:
        result = vacore.compare(
            candidates,
            interviews,
            settings,
            resamples=resamples,
            copies=copies,
            seed=seed,
            progress=progress,
        )
    write_folder(
        out,
        {
            f"{name}.csv": csv_bytes(getattr(result, name))
            for name in ("objectives", "ranks", "differences")
        },
    )
    opt.tell_notes(probbase, interviews)
    remark("Warning", result.warnings)
    click.echo("\n".join(result.verdicts.values()))


@click.command()
@opt.STUDY
@opt.SCREENING
@click.option("--objective", type=click.Choice(list(OBJECTIVES)), default="imputation")
@click.option("--row", "rows", multiple=True, help="A question whose whole row is unknown, or new.")
@opt.NUMERIC
@opt.SEED
@opt.out("The folder for recovered.csv and probbase.csv.")
def recover(
    out: Path, objective: str, rows: tuple[str, ...], numeric: bool, seed: int, **options: Any
) -> None:
    """Fit the entries marked ? in the probbase."""
    probbase, interviews = opt.load_both(options)
    settings = opt.load_settings(options, probbase)
    with progress_bar() as progress:
        marked = vacore.mark_unknown(probbase, questions=rows)
        result = vacore.recover(
            marked, interviews, settings, objective=objective, seed=seed, progress=progress
        )
    write_folder(
        out,
        {
            "recovered.csv": csv_bytes(result.entries),
            "probbase.csv": probbase_bytes(result.probbase, "csv", numeric),
        },
    )
    opt.tell_notes(probbase, interviews)
    remark("Warning", result.warnings)
    click.echo(result.summary)


@click.command()
@click.option("--project", required=True, type=opt.FILE, help="A project file.")
@click.option(
    "--workbook", type=opt.FILE, help="A filled-in review workbook, whose decisions are added."
)
@opt.interviews(required=False)
@opt.ENCODING
@click.option("--reference", help="A column of known causes, for accuracy before and after.")
@opt.NUMERIC
@opt.out("The folder for the corrected probbase, change log, workbook, report and project.")
def report(
    out: Path,
    project: Path,
    workbook: Path | None,
    reference: str | None,
    numeric: bool,
    **options: Any,
) -> None:
    """Export a project; with interviews, also measure before and after."""
    opened = vacore.open_project(project)
    result, decisions, warnings, outcome = opened.review, opened.decisions, [], None
    if workbook:
        returned = read_workbook(workbook, result, decisions)
        decisions = decisions.add(returned.new)
        warnings += [
            f"The workbook differs on {' / '.join(ours.entry)}; the project's decision stands."
            for ours, _ in returned.conflicts
        ]
    if options["interviews"]:
        interviews = opt.load_interviews(options)
        if not opened.was_made_from(interviews):
            warnings.append(f"{interviews.name} differs from the interviews that were reviewed.")
        with progress_bar() as progress:
            outcome = vacore.assess(
                result,
                interviews,
                decisions,
                numeric=numeric,
                reference=reference,
                progress=progress,
            )
    after = vacore.corrected(result.probbase, decisions, numeric)
    files = {
        "probbase.csv": probbase_bytes(after, "csv", numeric),
        "changes.csv": csv_bytes(decisions.log(result.probbase, after)),
        "workbook.xlsx": workbook_bytes(result, decisions),
        "report.html": vacore.report_html(result, decisions, outcome, numeric=numeric).encode(),
        "project.vacore": project_bytes(vacore.Project(result, decisions)),
    }
    write_folder(out, files)
    remark("Warning", warnings)
    if outcome and outcome.gain:
        click.echo(outcome.gain.verdict)
