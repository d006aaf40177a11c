"""Commands that check or run a table."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import click
import pandas as pd

from vacore.algorithms.registry import ALGORITHMS
from vacore.attribution import assignment
from vacore.attribution.attribution import attribute
from vacore.attribution.fractions import all_warnings, known_warnings
from vacore.cli import inputs
from vacore.cli import options as opt
from vacore.cli.terminal import beside_inputs, remark, write
from vacore.curation.running import INSILICO, INTERVA
from vacore.errors import InputError
from vacore.io.tables.writing import csv_bytes, table_bytes
from vacore.model.fractions import prevalences
from vacore.mortality.assigned import own_fractions, printed_fractions
from vacore.report.reading import (
    describe_interviews,
    describe_probbase,
    fault_counts,
)
from vacore.study.counting import choose_deaths
from vacore.study.prevalences import assumed_high, unlike_recorded
from vacore.study.settings import RECOMMENDED, Settings
from vacore.study.study import prepare
from vacore.study.table_faults import table_faults


@click.command()
@opt.PROBBASE
@opt.interviews(required=False)
@opt.KNOWN
@opt.BY
def check(**options: Any) -> None:
    """Show how the files are read, and any faults in them."""
    if options["interviews"]:
        probbase, interviews = inputs.load_both(options)
        study = prepare(probbase, interviews, inputs.load_settings(options, probbase, interviews))
        lines = [*describe_probbase(probbase), *describe_interviews(interviews, probbase)]
        lines += [f"Code {c.code!r}: {c.count:,}, read as {c.reading}" for c in interviews.codes]
        lines += study.cohort.choice.in_words
        lines += [*study.group_notes, *study.known_notes, *study.cautions]
        found = attribute(study)
        lines += [text for text in known_warnings(found) if text not in lines]
        faults = list(found.faults)
    elif options["by"]:
        raise InputError("--by needs the interviews. Add --interviews.")
    else:
        probbase = inputs.load_probbase(options)
        lines, faults = describe_probbase(probbase), table_faults(probbase)
    lines += [
        f"Fault, {fault.kind}: {fault.where and fault.where + '. '}{fault.detail}"
        for fault in faults
    ]
    click.echo("\n".join(lines))


@click.command()
@opt.PROBBASE
@opt.interviews()
@opt.FRACTIONS
@opt.KNOWN
@opt.ONLY
@opt.SCREEN
@opt.KEEP_REPEATS
@click.option("--algorithm", type=click.Choice([*ALGORITHMS, RECOMMENDED]), default="interva")
@click.option(
    "--strata",
    "groupings",
    multiple=True,
    help="Give fractions by age, 'age group', sex, year or a column. Repeat it to cross them.",
)
@opt.out("The posteriors: .csv, .tsv or .xlsx.")
def assign(out: Path, algorithm: str, **options: Any) -> None:
    """Give each death a posterior over causes, as InterVA, InSilicoVA or the review does."""
    by = list(dict.fromkeys(options["groupings"]))
    probbase, interviews = inputs.load_both(options, like_interva=algorithm == "interva")
    settings = inputs.load_settings(
        options, probbase, interviews, algorithm not in (RECOMMENDED, INSILICO)
    )
    choice = choose_deaths(probbase, interviews, settings)
    notes, warnings = [], []
    if algorithm == RECOMMENDED:
        probbase.require_complete()
        attribution = attribute(prepare(probbase, interviews, settings))
        table, faults = assignment.own_assignment(attribution), list(attribution.faults)
        fractions = own_fractions(attribution, table, by)
        notes, warnings = attribution.study.known_notes, all_warnings(attribution, blocks=False)
    elif algorithm == INSILICO:
        probbase.require_complete()
        table, fractions = assignment.run_insilico(probbase, interviews, settings, by)
        faults = table_faults(probbase)
    else:
        table = assignment.assign(probbase, interviews, algorithm=algorithm, settings=settings)
        fractions = printed_fractions(
            probbase, interviews, table, choice.used, by, algorithm == INTERVA
        )
        faults = table_faults(probbase)
        with suppress(InputError):  # InterVA gives a status even where a review has nothing to use
            wanted = interviews if choice.wanted.all() else interviews.subset(choice.wanted)
            faults = list(prepare(probbase, wanted, Settings(screen=False)).faults)
        if settings.fractions is None and probbase.prior is None:
            notes.append("The probbase has no prior row, so cause fractions were estimated.")
        elif options["csmf"] in (None, "prior"):
            levels = dict.fromkeys(prevalences(probbase), "h") | settings.levels
            warnings = assumed_high(probbase, settings.levels)
            warnings += unlike_recorded(probbase, interviews, choice.wanted, levels)
    if silent := int((table.iloc[:, 2].notna() & ~choice.used).sum()):
        notes.append(
            f"Deaths that report no symptom have probabilities, but are in no fraction: "
            f"{silent:,}. To count them as the program does, add --no-screen."
        )
    beside = beside_inputs(out.with_name(f"{out.stem}-fractions.csv"))
    notes.append(f"The cause fractions are in {beside}.")
    kept = inputs.kept_columns(interviews, options["keep"], list(table))
    whole = pd.concat([table, kept], axis="columns")
    write({out: table_bytes(whole, out), beside: csv_bytes(fractions)})
    inputs.tell_notes(probbase, interviews)
    remark(
        "Note",
        notes + ([f"Faults, which vacore check lists: {fault_counts(faults)}."] if faults else []),
    )
    remark("Warning", warnings)
    for line in choice.in_words:
        click.echo(line)
    counts = table.iloc[:, 1].value_counts()
    click.echo(f"Wrote {out}: " + ", ".join(f"{n:,} {status}" for status, n in counts.items()))
