"""Commands that review."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from operator import call
from pathlib import Path
from typing import Any

import click
import pandas as pd

import vacore
from vacore.attribution.attribution import attribute
from vacore.cli import inputs
from vacore.cli import options as opt
from vacore.cli.earlier import EarlierWork, earlier_work
from vacore.cli.terminal import PRIVATE_FOLDER, progress_bar, remark, write, write_folder
from vacore.curation.decisions import Decisions, cause_decisions
from vacore.curation.project import Project, project_bytes
from vacore.errors import AmbiguousInputError, InputError, plural
from vacore.experts.coding import coding_table, coding_workbook, deaths_to_code
from vacore.findings.result import Review, fault_table, strata_table
from vacore.findings.review import findings
from vacore.findings.sentences import headline, status_counts
from vacore.io.interviews.known import read_known_causes
from vacore.io.lists import read_changes
from vacore.io.tables.writing import csv_bytes, table_bytes
from vacore.pooling.pool import disagreements, odd_levels
from vacore.pooling.site import named, open_sent
from vacore.pooling.summary import summarise, summary_bytes
from vacore.progress import part
from vacore.report.html import report_html
from vacore.report.reading import fault_counts
from vacore.report.wording import (
    WHAT_A_SUMMARY_HOLDS,
    WHAT_IS_NOT_PROTECTED,
    WHAT_LABELS_BUY,
    lapsed_in_words,
)
from vacore.study.study import prepare
from vacore.threads import in_threads


@click.command()
@opt.STUDY
@opt.SCREENING
@opt.BY
@opt.BLANK
@opt.VERDICT
@opt.KNOWN
@opt.MOVE_LEVELS
@click.option("--hold", type=opt.FILE, help="A file of question,cause,value to hold fixed.")
@opt.CAUSES
@opt.CARRY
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
        earlier = earlier_work(
            out,
            probbase,
            lambda old: options["carry_decisions"] or old.is_study_of(interviews, settings),
        )
        on_causes = cause_decisions(probbase, inputs.cause_actions(options))
        decisions = earlier.decisions.add(on_causes)
        settings = decisions.applied_to(settings)
        study = prepare(probbase, interviews, settings, part(progress, 0.2, 0.3))
        result = findings(attribute(study, part(progress, 0.3, 0.5)), part(progress, 0.5, 0.95))
    left_out, notes = study.cohort.left_out, [*study.group_notes, *study.known_notes]
    del study  # its copies of the answers would otherwise add to the memory that writing takes
    tables = {
        "entries": result.entries,
        "changes": _as_decided(result, decisions),
        "levels": result.levels,
        "questions": result.questions,
        "faults": fault_table(result.faults),
        "fractions": result.fractions,
        "blocks": result.blocks.to_frame(),
        "left_out": left_out,
        "strata": strata_table(result.strata),
    }
    _write(out, Project(result, decisions), tables, earlier)
    remark("Note", [*result.notes, *notes])
    remark("Warning", result.warnings)
    account, unused = result.account, sum(f.set_aside and not f.by for f in result.faults)
    click.echo(
        f"{plural(account.read, 'row')} read, {account.read - account.used:,} left out; "
        f"{plural(unused, 'question or cause', 'questions or causes')} set aside."
    )
    if result.faults:
        click.echo(f"Faults, listed in faults.csv: {fault_counts(result.faults)}.")
    if account.changed_by_checks is not None:
        click.echo(f"InterVA's checks changed {plural(account.changed_by_checks, 'answer')}.")
    click.echo(f"{headline(result)} {status_counts(result)}\n{PRIVATE_FOLDER}")


def _as_decided(result: Review, decisions: Decisions) -> pd.DataFrame:
    """The suggested changes, with any decided values, and without what was turned down."""
    changes = result.changes
    withdrawn = result.findings.index.difference(decisions.findings(result).index)
    changes = changes.assign(value=decisions.values(changes, changes["value"]))
    return changes[
        ~decisions.actions(changes).isin(["reject", "defer"]) & ~changes.index.isin(withdrawn)
    ]


def _write(
    out: Path, project: Project, tables: dict[str, pd.DataFrame], earlier: EarlierWork
) -> None:
    result, decisions = project.review, project.decisions
    makers: dict[str, Callable[[], bytes]] = {  # the slowest first
        "project.vacore": partial(project_bytes, project),
        "report.html": lambda: report_html(result, decisions).encode(),
    }
    makers |= {
        f"{name}.csv": partial(csv_bytes, table)
        for name, table in tables.items()
        if len(table.columns)
    }
    files = dict(zip(makers, in_threads(call, makers.values()), strict=True))
    write_folder(out, earlier.aside | files)  # the copy first, in case of a kill
    earlier.tell(out)
    if lapsed := decisions.lapsed(result):
        remark("Warning", [lapsed_in_words(lapsed, result.probbase)])


@click.command()
@opt.PROBBASE
@opt.interviews()
@opt.LEVELS
@opt.DEATHS
@opt.SCREENING
@opt.BY
@opt.BLANK
@click.option("--site", required=True, help="The name that other sites will see.")
@opt.out("The summary, a .zip of CSV and JSON files that anyone can read.")
def summary(out: Path, site: str, **options: Any) -> None:
    """Write the summary that a site sends for pooling."""
    if out.suffix.lower() != ".zip":
        raise InputError(f"{out.name}: a summary is a zip. Give --out a name that ends in .zip.")
    with progress_bar() as progress:
        probbase, interviews = inputs.load_both(options)
        settings = inputs.load_settings(options, probbase, interviews)
        made = summarise(probbase, interviews, site, settings, progress=progress)
    write({out: summary_bytes(made)})
    inputs.tell_notes(probbase, interviews)
    click.echo(f"Wrote {out}. {WHAT_A_SUMMARY_HOLDS} {WHAT_IS_NOT_PROTECTED}")


@click.command()
@click.option("--summary", "summaries", multiple=True, type=opt.FILE, help="One for each site.")
@click.option("--project", "projects", multiple=True, type=opt.FILE, help="In place of a summary.")
@opt.probbase(required=False)
@opt.CARRY
@opt.out("The folder for changes.csv, the project, the report and the rest.")
def pool(
    out: Path, summaries: tuple[Path, ...], projects: tuple[Path, ...], **options: Any
) -> None:
    """Find what several sites' summaries agree on. It needs no interviews.

    The findings are stated against --probbase, or else the table that most of the sites used.
    """
    paths = [*summaries, *projects]
    if any(path.resolve() == (out / "project.vacore").resolve() for path in paths):
        raise InputError(f"{out} holds one of the sites' own reviews. Choose another --out.")
    stems = [path.resolve().parent.name if path.stem == "project" else path.stem for path in paths]
    sites = named(list(in_threads(open_sent, paths)), stems)
    result = vacore.pool(sites, inputs.load_probbase(options) if options["probbase"] else None)
    earlier = earlier_work(
        out,
        result.probbase,
        lambda old: options["carry_decisions"] or old.review.is_pooled,
    )
    decisions, names = earlier.decisions, result.findings[["question", "cause"]]
    tables = {
        "changes": _as_decided(result, decisions).drop(columns="kind"),
        "findings": result.findings.dropna(axis="columns", how="all") if len(names) else names,
        "sites": names.merge(result.sites, left_index=True, right_on="entry").drop(columns="entry"),
        "disagreements": disagreements(result),
        "levels": odd_levels(result),
    }
    _write(out, Project(result, decisions), tables, earlier)
    remark("Note", result.notes)
    remark("Warning", result.warnings)
    click.echo(f"{headline(result)}\n{PRIVATE_FOLDER}")


@click.command()
@opt.PROBBASE
@opt.interviews()
@opt.LEVELS
@opt.KNOWN
@click.option("--deaths", "-n", default=100, help="How many to list.")
@click.option("--with-answers", is_flag=True, help="Also list each death's yes answers.")
@opt.SEED
@opt.out("The list: .xlsx, .csv or .tsv. Filled in, it serves as --known-causes.")
def pick(out: Path, deaths: int, with_answers: bool, seed: int, **options: Any) -> None:
    """List a random sample of deaths for a physician to code."""
    if _holds_causes(out):
        raise InputError(f"{out} has causes filled in, which would be lost. Choose another --out.")
    probbase, interviews = inputs.load_both(options)
    settings = inputs.load_settings(options, probbase, interviews)
    ids = deaths_to_code(probbase, interviews, deaths, settings, seed=seed)
    listed = (probbase, interviews, ids, with_answers)
    is_workbook = out.suffix.lower() in ("", ".xlsx")
    write(
        {out: coding_workbook(*listed) if is_workbook else table_bytes(coding_table(*listed), out)}
    )
    inputs.tell_notes(probbase, interviews)
    click.echo(f"Wrote {plural(len(ids), 'ID')} to {out}. {WHAT_LABELS_BUY}")


def _holds_causes(path: Path) -> bool:
    """A file that cannot be told from a filled-in list is taken for one."""
    try:
        return path.is_file() and path.stat().st_size > 0 and any(read_known_causes(path).causes)
    except AmbiguousInputError:
        return True
    except InputError:
        return path.suffix.lower() == ".xlsx"
