"""Commands that get the two inputs ready."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click
import numpy as np

from vacore.cli import inputs
from vacore.cli import options as opt
from vacore.cli.terminal import remark, write
from vacore.errors import InputError, plural, some
from vacore.io.interviews.writing import interview_bytes
from vacore.io.odk.language import standard_text
from vacore.io.probbases import standard
from vacore.io.tables.writing import csv_bytes
from vacore.model import Interviews
from vacore.model.names import among
from vacore.model.who.standard_order import ORDERS
from vacore.model.who.standards import recognise
from vacore.report.reading import UNLIKE_PYCROSSVA, conversion_table
from vacore.study.counting import choose_deaths
from vacore.study.settings import Settings


@click.command()
@click.argument("year", type=click.Choice(list(standard.PUBLISHED)))
@click.option("--out", type=opt.FILE, default=".", help="The folder to save it in.")
def download(year: str, out: Path) -> None:
    """Fetch the standard probbase of a WHO questionnaire. No other command uses the network."""
    table = standard.PUBLISHED[year]
    path, data = out / table.name, standard.download(year).read_bytes()
    if path.is_file() and path.read_bytes() != data:
        raise InputError(f"{path} exists, and is another table. Move it, or choose another folder.")
    write({path: data})
    click.echo(f"Wrote {path}. {table.credit}")


@click.command()
@opt.interviews()
@opt.ENCODING
@opt.KEEP_REPEATS
@opt.out("The interview file: .csv, .tsv or .xlsx. What fed each question is listed beside it.")
def convert(out: Path, **options: Any) -> None:
    """Write interviews as ID, then y, n or . for each question, then any kept columns."""
    interviews = inputs.load_interviews(options)
    choice = choose_deaths(None, interviews, Settings(keep_repeats=options["keep_repeats"]))
    deaths = _as_written(interviews, options["keep"]).subset(choice.used)
    files = {out: interview_bytes(deaths, list(deaths.extras), out.name)}
    if interviews.conversions:
        files[out.with_name(f"{out.stem}-questions.csv")] = csv_bytes(conversion_table(interviews))
    for form in {} if options["rules"] else {one.form for one in interviews.conversions}:
        rules = out.with_name(f"{out.stem}-rules-{form}.txt")
        if not rules.exists():  # it may have been edited
            files[rules] = standard_text(form).encode()
    write(files)
    remark("Note", interviews.notes)
    written = [*interviews.questions, *options["keep"]]
    if dropped := list(interviews.extras.columns[~among(interviews.extras, written)]):
        remark("Note", [f"Columns that were not written, unless you --keep them: {some(dropped)}."])
    if interviews.conversions:
        remark("Note", [UNLIKE_PYCROSSVA])
    for line in choice.in_words:
        click.echo(line)
    questions = plural(len(deaths.questions), "question")
    click.echo(f"Wrote {out}: {plural(len(deaths), 'death')}, {questions}.")
    if len(files) > 1:
        click.echo(f"Beside it: {', '.join(path.name for path in list(files)[1:])}.")


def _as_written(interviews: Interviews, keep: Sequence[str]) -> Interviews:
    """A kept column is written as it came, even if it looks like answers, unless it is WHO's."""
    questions = np.array(interviews.questions, object)
    whos = [name for order in ORDERS.values() for name in order.questions]
    asked = ~among(questions, keep) | (among(questions, whos) & bool(recognise(list(questions))))
    others = [name for name in keep if not among([name], questions[asked])[0]]
    kept = inputs.kept_columns(interviews, others, ["ID", *questions[asked]])
    answers = interviews.answers if asked.all() else interviews.answers[:, asked]
    return replace(interviews, questions=questions[asked], answers=answers, extras=kept)
