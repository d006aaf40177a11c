"""Commands that check, run or change a table."""

from pathlib import Path
from typing import Any

import click

import vacore
from vacore.algorithms.registry import ALGORITHMS
from vacore.calibration.study import prepare
from vacore.calibration.table_faults import table_faults
from vacore.cli import options as opt
from vacore.cli.terminal import remark
from vacore.io.export import as_exported
from vacore.io.lists import changed_questions, read_changes
from vacore.io.writing import csv_bytes, write_files
from vacore.report.reading import describe_interviews, describe_probbase


@click.command()
@opt.PROBBASE
@opt.interviews(required=False)
def check(**options: Any) -> None:
    """Show how the files are read, and any faults in them."""
    if options["interviews"]:
        probbase, interviews = opt.load_both(options)
        study = prepare(probbase, interviews, vacore.Settings())
        lines = [*describe_probbase(probbase), *describe_interviews(interviews, probbase)]
        lines += [f"Code {c.code!r}: {c.count:,}, read as {c.reading}" for c in interviews.codes]
        lines += [f"Left out, {why}: {n:,}" for why, n in study.cohort.account.left_out.items()]
        faults = list(study.faults)
    else:
        probbase = opt.load_probbase(options)
        lines, faults = describe_probbase(probbase), table_faults(probbase)
    lines += [
        f"Fault, {fault.kind}: {fault.name}{'. ' * bool(fault.name)}{fault.detail}"
        for fault in faults
    ]
    click.echo("\n".join(lines))


@click.command()
@opt.PROBBASE
@opt.interviews()
@opt.FRACTIONS
@click.option("--algorithm", type=click.Choice(list(ALGORITHMS)), default="interva")
@opt.out("The CSV file of posteriors.")
def assign(out: Path, algorithm: str, **options: Any) -> None:
    """Give each death a posterior over causes, as InterVA itself does."""
    probbase, interviews = opt.load_both(options, like_interva=algorithm == "interva")
    fractions = opt.load_fractions(options, probbase)
    table = vacore.assign(probbase, interviews, fractions, algorithm)
    write_files({out: csv_bytes(table)})
    opt.tell_notes(probbase, interviews)
    if fractions is None and probbase.prior is None:
        remark("Note", ["The probbase has no prior row, so cause fractions were estimated."])
    counts = table.iloc[:, 1].value_counts()
    click.echo(f"Wrote {out}: " + ", ".join(f"{n:,} {status}" for status, n in counts.items()))


@click.command()
@opt.PROBBASE
@click.option("--changes", required=True, type=opt.FILE, help="A file of question,cause,value.")
@opt.NUMERIC
@click.option("--insilico", is_flag=True, help="Write InSilicoVA's CondProbNum instead.")
@opt.out("The corrected probbase: .csv, .tsv, .xlsx or .rda.")
def apply(out: Path, changes: Path, numeric: bool, insilico: bool, **options: Any) -> None:
    """Write the probbase in its own layout, with some entries changed."""
    # The changes' questions show which way round a plain table is.
    probbase = opt.load_probbase(options, changed_questions(changes, options["encoding"]))
    wanted = read_changes(changes, probbase, options["encoding"])
    exact = probbase.with_changes(wanted)
    after = as_exported(exact, numeric)
    vacore.write_probbase(after, out, numeric=numeric, insilico=insilico)
    opt.tell_notes(probbase)
    where = probbase.locate(list(wanted))
    if rounded := (after.values != exact.values)[where].sum():
        remark(
            "Note", [f"Values rounded to the nearest grade: {rounded}. --numeric keeps them exact."]
        )
    click.echo(f"Wrote {out}: entries changed: {(after.values != probbase.values)[where].sum()}.")
