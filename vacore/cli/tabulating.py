"""The command that writes mortality tables."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from vacore.cli import inputs
from vacore.cli import options as opt
from vacore.cli.terminal import progress_bar, remark, write_folder
from vacore.curation.decisions import Decisions
from vacore.curation.project import open_project
from vacore.errors import InputError
from vacore.io.lists import read_cause_groups
from vacore.io.tables.writing import csv_bytes
from vacore.model import Interviews, Probbase
from vacore.mortality.rows import KINDS, rows_of
from vacore.mortality.tables import mortality_tables
from vacore.mortality.wording import ABOUT_EACH_DEATH
from vacore.report.mortality_charts import charts_html
from vacore.report.mortality_workbook import mortality_workbook
from vacore.study.groups import crossed
from vacore.study.settings import Settings


@click.command()
@opt.probbase(required=False)
@click.option("--project", type=opt.FILE, help="Or a project, with its settings and decisions.")
@opt.interviews()
@opt.LEVELS
@opt.KNOWN
@opt.ONLY
@opt.KEEP_REPEATS
@click.option(
    "--by",
    "groupings",
    multiple=True,
    help="Columns: age, 'age group', sex, year or one of yours. Give two to cross them.",
)
@click.option(
    "--rows", type=click.Choice(list(KINDS)), help="For the charts and the CSV file. [chapters]"
)
@click.option("--own-groups", type=opt.FILE, help="A file of cause,group: your own rows.")
@click.option("--weights", metavar="COLUMN", help="A column of survey weights.")
@click.option(
    "--prevalence",
    multiple=True,
    metavar="NAME=COLUMN",
    help="A column with each place's prevalence of hiv, malaria or covid, for InterVA.",
)
@click.option("--by-death", is_flag=True, help="Also write each death's causes.")
@opt.out("The folder for the workbook, the fractions and the charts.")
def mortality(out: Path, by_death: bool, **options: Any) -> None:
    """Tabulate the causes of death, by InterVA, InSilicoVA and the review."""
    places = inputs.once_each("--prevalence", inputs.pairs("--prevalence", options["prevalence"]))
    probbase, interviews, settings, decisions = _study(options, list(places.values()))
    by, file = options["groupings"], options["own_groups"]
    own_groups = read_cause_groups(file, options["encoding"]) if file else None
    rows = options["rows"] or own_groups
    # A slip is told before the long work.
    rows_of(probbase, own_groups), crossed(probbase, interviews, by)
    with progress_bar() as progress:
        found = mortality_tables(
            probbase,
            interviews,
            settings,
            decisions,
            weights=options["weights"],
            prevalences={name.lower(): column for name, column in places.items()},
            progress=progress,
        )
    files = {
        "mortality.xlsx": mortality_workbook(found, by, own_groups),
        "mortality.csv": csv_bytes(found.table(rows, by)),
        "charts.html": charts_html(found, rows).encode(),
    }
    if by_death:
        files["causes-by-death.csv"] = csv_bytes(found.by_death(by))
    write_folder(out, files)
    inputs.tell_notes(probbase, interviews)
    remark(
        "Note", [ABOUT_EACH_DEATH] * by_death + [found.sample_advice] * bool(found.sample_advice)
    )
    remark("Warning", found.warnings)
    click.echo(found.methods_text)
    click.echo("The workbook and the charts are for the study's team. The CSV files are private.")


def _study(
    options: opt.Options, columns: list[str]
) -> tuple[Probbase, Interviews, Settings, Decisions]:
    if bool(options["project"]) == bool(options["probbase"]):
        raise InputError("Give either --probbase or --project, which holds its own table.")
    if options["probbase"]:
        interviews = inputs.load_interviews(options, needed=columns)
        probbase = inputs.load_probbase(options, interviews.questions)
        return (
            probbase,
            interviews,
            inputs.load_settings(options, probbase, interviews),
            Decisions(),
        )
    opened = open_project(options["project"])
    probbase, saved = opened.review.probbase, opened.review.settings
    named = [saved.strata, *saved.only, saved.known_causes, *saved.by, *columns]
    interviews = inputs.load_interviews(options, needed=[n for n in named if isinstance(n, str)])
    remark("Warning", opened.warnings)
    if not opened.was_made_from(interviews):
        remark("Warning", [f"{interviews.name} differs from the interviews that were reviewed."])
    only = inputs.chosen_groups(options) or saved.only
    repeats = options["keep_repeats"] or saved.keep_repeats
    settings = replace(
        saved, only=only, keep_repeats=repeats, **inputs.context_settings(options, interviews)
    )
    return probbase, interviews, settings, opened.decisions
