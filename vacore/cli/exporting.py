"""Commands that export a corrected probbase."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from vacore.attribution.fractions import known_warnings
from vacore.cli import inputs
from vacore.cli import options as opt
from vacore.cli.earlier import damaged_work
from vacore.cli.terminal import (
    PRIVATE_FOLDER,
    beside_inputs,
    progress_bar,
    remark,
    write,
    write_folder,
)
from vacore.curation.decision import ACTIONS
from vacore.curation.decisions import Decisions, cause_decisions, edits
from vacore.curation.export import Export, Plan
from vacore.curation.outcome import Outcome, outcome_of
from vacore.curation.project import Project, open_project, project_bytes
from vacore.curation.running import INSILICO
from vacore.errors import InputError, plural
from vacore.experts import panel
from vacore.experts.opinions import read_workbooks
from vacore.experts.workbook import workbook_bytes
from vacore.findings.result import Review
from vacore.io.lists import LEVEL, change_rows, read_cause_actions, read_changes
from vacore.io.tables.writing import csv_bytes
from vacore.model import Interviews, Probbase
from vacore.progress import part
from vacore.report import loading, wording
from vacore.report.advice import advise, astray_in_figures
from vacore.report.bundle import bundle
from vacore.report.html import report_html
from vacore.report.script_deaths import copy_for_scripts, reading_of_empty, scripts_can_read
from vacore.study.settings import Settings
from vacore.study.table_faults import table_warnings

_NEED_INTERVIEWS = (
    "known_causes",
    "known_sample",
    "known_source",
    "cause_groups",
    "csmf",
    "reference",
    "only",
)


@click.command()
@opt.PROBBASE
@click.option("--changes", required=True, type=opt.FILE, help="A file of question,cause,value.")
@opt.interviews(required=False)
@opt.FRACTIONS
@opt.KNOWN
@opt.ONLY
@opt.KEEP_REPEATS
@opt.PROGRAM
@opt.MOVE_LEVELS
@opt.NUMERIC
@click.option("--insilico", is_flag=True, help="Write a bare matrix of numbers, for InSilicoVA.")
@opt.out("The corrected probbase: .csv, .tsv, .xlsx or .rda. Scripts that run it go beside it.")
def apply(out: Path, changes: Path, numeric: bool, insilico: bool, **options: Any) -> None:
    """Write the probbase with some entries changed. With interviews, refit InterVA's prior row."""
    _require_interviews(options)
    interviews = None
    if options["interviews"]:
        probbase, interviews = inputs.load_both(options)
    _, rows = change_rows(changes, options["encoding"])
    if not options["interviews"]:
        # The changes' questions show which way round a plain table is.
        probbase = inputs.load_probbase(options, rows["question"])
    decisions = Decisions().add(edits(read_changes(changes, probbase, options["encoding"])))
    on_causes = read_cause_actions(changes, options["encoding"])
    decisions = decisions.add(cause_decisions(probbase, on_causes))
    has_levels = bool((rows["kind"] == LEVEL).any())
    if has_levels or insilico:
        options |= {"algorithm": options["algorithm"] or INSILICO}
        options |= {"move_levels": options["move_levels"] or has_levels}
    settings = inputs.load_settings(options, probbase, interviews)
    if has_levels:  # they are applied as listed, and not a second time
        settings = replace(settings, move_levels=False)
    notes, warnings = probbase.readings(list(rows["cause"])), table_warnings(probbase)
    plan, attribution = Plan(probbase, settings, decisions, numeric), None
    if interviews:
        with progress_bar() as progress:
            attribution = plan.attribute(interviews, progress)
        notes += attribution.study.known_notes
        warnings += known_warnings(attribution)
    export = plan.export(attribution)

    levelled = has_levels or bool(export.levelled)
    file = loading.ExportFile(
        out.name, export.probbase, numeric, insilico, bool(export.balanced), levelled
    )
    files = {out: file.data()}
    context, copy = _context(
        options, probbase, interviews, settings, out.with_name(f"{out.stem}-deaths.csv")
    )
    if scripts := loading.scripts_beside(file, context):
        files |= {out.with_name(name): data for name, data in (scripts | copy).items()}
        notes += _about_copy(copy)
    log = decisions.log(probbase, export.probbase)
    if export.balanced or export.levelled:
        files[beside_inputs(out.with_name(f"{out.stem}-log.csv"))] = csv_bytes(log)
    write(files, may_replace=["probbase"])

    inputs.tell_notes(probbase, interviews)
    inputs.tell_left_out(probbase, interviews, settings)
    decided = log[log["decision"].isin(ACTIONS)]
    rounded = (decided["value"] != decided["decided_value"]).sum()
    if rounded and not export.levelled:
        notes.append(f"Values rounded to the nearest grade: {rounded}. --numeric keeps them exact.")
    remark("Note", notes)
    remark("Warning", [*warnings, *export.warnings, *file.warnings()])
    click.echo(f"Wrote {out}: entries changed: {(decided['value'] != decided['old']).sum()}.")
    if export.balanced or export.levelled:
        click.echo(wording.export_holds(probbase, export) + _fitted_at(export, settings))
    if len(files) > 1:
        click.echo(f"Beside it: {', '.join(path.name for path in list(files)[1:])}.")


@click.command()
@click.option("--project", required=True, type=opt.FILE, help="A project file.")
@click.option(
    "--workbook", multiple=True, type=opt.FILE, help="A filled-in review workbook; may be repeated."
)
@click.option(
    "--carry-decisions", is_flag=True, help="Take a workbook that was made for another study."
)
@opt.interviews(required=False)
@opt.ENCODING
@opt.LEVELS
@opt.KNOWN
@click.option("--reference", help="A column of known causes that only judges, before and after.")
@click.option(
    "--balance/--no-balance", default=True, help="With interviews, refit InterVA's prior row."
)
@opt.PROGRAM
@opt.MOVE_LEVELS
@opt.NUMERIC
@opt.CAUSES
@click.option("--zip", "as_zip", is_flag=True, help="Also write export.zip, as the app gives it.")
@opt.out("The folder for the corrected probbase, change log, workbooks, report and project.")
def report(
    out: Path, project: Path, workbook: tuple[Path, ...], numeric: bool, **options: Any
) -> None:
    """Export a project. With interviews, measure what the export does."""
    _require_interviews(options)
    opened = open_project(project)
    decisions, files, notes, warnings = _with_workbooks(
        opened, workbook, options["carry_decisions"]
    )
    on_causes = inputs.cause_actions(options)
    decisions = decisions.add(cause_decisions(opened.review.probbase, on_causes))
    warnings += [*opened.warnings, *wording.conflicts_in_words(decisions, opened.review.probbase)]
    if lapsed := decisions.lapsed(opened.review):
        warnings.append(wording.lapsed_in_words(lapsed, opened.review.probbase))

    saved, interviews, outcome = opened.review.settings, None, None
    if options["interviews"]:
        named = [saved.strata, *saved.only, saved.known_causes, *saved.by]
        interviews = inputs.load_interviews(
            options, needed=[n for n in named if isinstance(n, str)]
        )
    chosen = {name: options[name] for name in ("algorithm", "move_levels") if options[name]}
    review = replace(opened.review, settings=replace(saved, **chosen))
    settings = replace(review.settings, **inputs.context_settings(options, interviews))
    plan = Plan.of_review(
        replace(review, settings=settings), decisions, numeric, options["balance"]
    )
    if interviews:
        if not opened.was_made_from(interviews):
            warnings.append(f"{interviews.name} differs from the interviews that were reviewed.")
        with progress_bar() as progress:
            stretch = part(progress, 0, 0.1, "Preparing the interviews")
            attribution = plan.attribute(interviews, stretch)
            outcome = outcome_of(attribution, plan, options["reference"], part(progress, 0.1, 0.6))
            outcome.fit(part(progress, 0.6, 1))  # the report holds it
    export = outcome.export if outcome else plan.export()

    copied = out / "deaths-for-the-scripts.csv"
    context, copy = _context(options, review.probbase, interviews, settings, copied)
    exports, problems = _exports(export, numeric, context)
    if len(exports) > 1:
        files, notes = files | copy, notes + _about_copy(copy)
    records = _records(review, decisions, export, outcome, numeric)
    if options["as_zip"]:
        programs = loading.programs_of(review.probbase, plan.program)
        about = (decisions, export, outcome, interviews, next(iter(programs), None), numeric)
        files["export.zip"] = bundle(replace(review, settings=settings), *about)
        notes += _about_copy({"export.zip": b""} if interviews else {})
    earlier = damaged_work(out)
    write_folder(out, earlier.aside | exports | records | files, may_replace=["project"])
    earlier.tell(out)
    inputs.tell_notes(review.probbase, interviews)
    inputs.tell_left_out(review.probbase, interviews, settings)
    remark("Note", [*notes, *(outcome.readings if outcome else ())])
    remark("Warning", [*warnings, *(outcome.warnings if outcome else export.warnings), *problems])
    click.echo(wording.export_holds(review.probbase, export) + _fitted_at(export, settings))
    if outcome:
        _tell(outcome)
    click.echo(PRIVATE_FOLDER)


def _with_workbooks(
    project: Project, paths: tuple[Path, ...], carry: bool
) -> tuple[Decisions, dict[str, bytes], list[str], list[str]]:
    """The decisions with those that nobody disputes; a file of the rest; notes; and warnings."""
    review, decisions = project.review, project.decisions
    if not paths:
        return decisions, {}, [], []
    books = read_workbooks(paths, review, decisions)
    if not carry and (foreign := [book.warning for book in books if book.is_foreign]):
        raise InputError(
            f"{' '.join(foreign)} Check --project, or add --carry-decisions if those decisions "
            "hold here too."
        )
    opinions = [opinion for book in books for opinion in book.opinions]
    found, files = panel.convene(review, decisions, opinions), {}
    notes = [book.summary for book in books if book.opinions]
    notes += [found.summary, *panel.agreement_in_words(panel.agreement(review, opinions))]
    warnings = [book.summary for book in books if not book.opinions]
    warnings += [book.warning for book in books if book.warning]
    if found.disputed:
        files["disagreements.csv"] = csv_bytes(panel.dispute_table(found, review))
        warnings.append(
            "The workbooks differ from one another or from the project on "
            f"{plural(len(found.disputed), 'finding')}, listed in disagreements.csv. There, the "
            "project's decision stands, or none."
        )
    added = panel.decisions_of([*found.agreed, *found.single], review)
    return decisions.add(added), files, notes, warnings


def _tell(outcome: Outcome) -> None:
    lines = [str(advise(outcome)), *astray_in_figures(outcome)]
    lines += [wording.movement(outcome), wording.undetermined(outcome), *wording.parts(outcome)]
    if outcome.proof and not outcome.proof.obstacle:
        lines += [outcome.proof.table.round(3).to_string(index=False)]
        lines += [wording.NO_VERDICT_ON_FRACTIONS]
    click.echo("\n".join(filter(None, [*lines, outcome.gain.verdict if outcome.gain else ""])))


def _require_interviews(options: opt.Options) -> None:
    for name in () if options["interviews"] else _NEED_INTERVIEWS:
        if options.get(name):
            raise InputError(f"--{name.replace('_', '-')} needs the interviews. Add --interviews.")


def _context(
    options: opt.Options,
    probbase: Probbase,
    interviews: Interviews | None,
    settings: Settings,
    copy: Path,
) -> tuple[loading.Context, dict[str, bytes]]:
    """With a copy of the interviews, by its name, if the scripts need one."""
    if not interviews or not loading.programs(probbase):
        return loading.Context(levels=settings.levels), {}
    if scripts_can_read(path := options["interviews"][0], probbase, interviews, settings):
        where = path.resolve().as_posix()
        return loading.Context(where, settings.levels, reading_of_empty(interviews)), {}
    name, data = beside_inputs(copy).name, copy_for_scripts(probbase, interviews, settings)
    return loading.Context(name, settings.levels, has_strata=bool(settings.strata)), {name: data}


def _about_copy(copy: dict[str, bytes]) -> list[str]:
    return [f"{name} holds the interviews, for the scripts. Do not pass it on." for name in copy]


def _fitted_at(export: Export, settings: Settings) -> str:
    levels = {"hiv": "h", "malaria": "h"} | settings.levels
    at = ", ".join(f"--{name} {level}" for name, level in levels.items())
    return f" The priors are for {at}." if export.balanced and export.decided.standard else ""


def _exports(
    export: Export, numeric: bool, context: loading.Context
) -> tuple[dict[str, bytes], list[str]]:
    """The table in its own layout, each program's own file with its script, and any problems."""
    own = loading.ExportFile("probbase.csv", export.probbase, numeric)
    files, problems = {own.name: own.data()}, own.warnings()
    for program in loading.programs(export.decided):
        stem = "for-interva" if program.is_interva else "for-insilico"
        file = loading.file_for(program, export, numeric, stem)
        try:
            if file.name not in files:
                files[file.name] = file.data()
        except InputError as error:
            problems.append(f"No file was written for {program.name}. {error}")
        else:
            script = loading.script(program, file, context)
            files[loading.script_name(program, file)] = script.encode()
    return files, problems


def _records(
    review: Review, decisions: Decisions, export: Export, outcome: Outcome | None, numeric: bool
) -> dict[str, bytes]:
    files = {
        "changes.csv": csv_bytes(decisions.log(review.probbase, export.probbase)),
        "workbook.xlsx": workbook_bytes(review, decisions),
        "workbook-blind.xlsx": workbook_bytes(review, decisions, blind=True),
        "report.html": report_html(review, decisions, outcome, numeric=numeric).encode(),
        "project.vacore": project_bytes(Project(review, decisions)),
    }
    if outcome and outcome.proof and not outcome.proof.obstacle:
        files["accuracy.csv"] = csv_bytes(outcome.proof.table)
    return files
