"""Commands that get the two inputs ready."""

from pathlib import Path
from typing import Any

import click

from vacore.cli import inputs
from vacore.cli import options as opt
from vacore.cli.terminal import remark, write
from vacore.errors import InputError, plural, some
from vacore.io.interviews.writing import interview_bytes
from vacore.io.odk.language import standard_text
from vacore.io.probbases import standard
from vacore.io.tables.writing import csv_bytes
from vacore.model.names import among
from vacore.report.reading import UNLIKE_PYCROSSVA, conversion_table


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
@opt.out("The interview file: .csv, .tsv or .xlsx. What fed each question is listed beside it.")
def convert(out: Path, **options: Any) -> None:
    """Write interviews as ID, then y, n or . for each question, then any kept columns."""
    interviews = inputs.load_interviews(options)
    others = [name for name in interviews.extras if name not in interviews.questions]
    kept = [name for name in others if among([name], options["keep"])[0]]
    files = {out: interview_bytes(interviews, kept, out.name)}
    if interviews.conversions:
        files[out.with_name(f"{out.stem}-questions.csv")] = csv_bytes(conversion_table(interviews))
    for form in {} if options["rules"] else {one.form for one in interviews.conversions}:
        rules = out.with_name(f"{out.stem}-rules-{form}.txt")
        if not rules.exists():  # it may have been edited
            files[rules] = standard_text(form).encode()
    write(files)
    remark("Note", interviews.notes)
    if dropped := [name for name in others if name not in kept]:
        remark("Note", [f"Columns that were not written, unless you --keep them: {some(dropped)}."])
    if interviews.conversions:
        remark("Note", [UNLIKE_PYCROSSVA])
    questions = plural(len(interviews.questions), "question")
    click.echo(f"Wrote {out}: {plural(len(interviews), 'death')}, {questions}.")
    if len(files) > 1:
        click.echo(f"Beside it: {', '.join(path.name for path in list(files)[1:])}.")
