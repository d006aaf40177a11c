"""Commands for the paper's other tasks."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click
import pandas as pd

import vacore
from vacore.algorithms.registry import ALGORITHMS
from vacore.cli import inputs
from vacore.cli import options as opt
from vacore.cli.terminal import progress_bar, remark, write_folder
from vacore.comparison import versions
from vacore.errors import InputError, plural
from vacore.io.probbases.export import order_warnings, probbase_bytes
from vacore.io.tables.writing import csv_bytes
from vacore.objectives import OBJECTIVES

_OF_TABLES = (
    "probbase", "against", "out", "probbase_sheet", "grade_scale", "percent", "transposed",
    "causetext", "encoding",
)  # fmt: skip


@click.command()
@opt.STUDY
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def score(as_json: bool, **options: Any) -> None:
    """Print the paper's objectives; lower is better."""
    probbase, interviews = inputs.load_both(options)
    scores = vacore.score(
        probbase,
        interviews,
        inputs.load_settings(options, probbase, interviews, levels_imply_prior=True),
    )
    inputs.tell_notes(probbase, interviews)
    click.echo(
        json.dumps(scores)
        if as_json
        else "\n".join(f"{name:20} {value:.12g}" for name, value in scores.items())
    )


@click.command()
@opt.study(needs_interviews=False)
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
    """Compare probbases or algorithms on the same interviews, or list what differs with none."""
    if not options["interviews"]:
        _compare_versions(out, options)
        return
    probbase, interviews = inputs.load_both(options)
    tables = _tables(probbase, options, interviews.questions)
    candidates = {name: vacore.Candidate(table) for name, table in tables.items()}
    candidates |= {name: vacore.Candidate(probbase, name) for name in options["against_algorithm"]}
    settings = inputs.load_settings(options, probbase, interviews, levels_imply_prior=True)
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
    inputs.tell_notes(probbase, interviews)
    remark("Warning", result.warnings)
    click.echo("\n".join(result.verdicts.values()))


def _tables(
    first: vacore.Probbase, options: opt.Options, asked: Sequence[str]
) -> dict[str, vacore.Probbase]:
    tables = {first.name: first}
    for path in options["against"]:
        name = path.name if path.name not in tables else f"{path.name} ({len(tables) + 1})"
        tables[name] = inputs.load_probbase(options, asked, path)
    return tables


def _compare_versions(out: Path, options: opt.Options) -> None:
    context = click.get_current_context()
    for option in context.command.params:
        source = context.get_parameter_source(option.name or "")
        if source is click.core.ParameterSource.COMMANDLINE and option.name not in _OF_TABLES:
            raise InputError(f"{option.opts[0]} needs --interviews. Add them, or leave it out.")
    if not options["against"]:
        raise InputError("Name the other version of the table with --against.")
    first = inputs.load_probbase(options)
    _, *others = _tables(first, options, first.questions).items()
    found = {name: versions.differences(first, other) for name, other in others}
    rows = pd.concat(found, names=["candidate"]).reset_index("candidate")
    write_folder(out, {"differences.csv": csv_bytes(rows)})
    inputs.tell_notes(first)
    for name, other in others:
        inputs.tell_notes(other)
        remark("Warning", versions.version_warnings(first, other))
        click.echo(f"{name} against {first.name}. {versions.in_words(found[name])}")
    remark("Note", [versions.NOT_COMPARED])


@click.command()
@opt.STUDY
@opt.SCREENING
@click.option(
    "--objective", type=click.Choice(list(OBJECTIVES)), help="Fit this, in place of counting."
)
@click.option("--neutral", is_flag=True, help="Write a neutral value where the deaths cannot tell.")
@click.option("--row", "rows", multiple=True, help="A question whose whole row is unknown, or new.")
@opt.NUMERIC
@opt.SEED
@opt.out("The folder for recovered.csv and probbase.csv.")
def recover(
    out: Path,
    objective: str | None,
    rows: tuple[str, ...],
    numeric: bool,
    seed: int,
    **options: Any,
) -> None:
    """Fill in the entries marked ? in the probbase."""
    probbase, interviews = inputs.load_both(options)
    settings = inputs.load_settings(
        options, probbase, interviews, levels_imply_prior=bool(objective)
    )
    with progress_bar() as progress:
        marked = vacore.mark_unknown(probbase, questions=rows)
        result = vacore.recover(
            marked, interviews, settings, objective=objective, seed=seed, progress=progress
        )
    filled = result.with_neutral_values() if options["neutral"] else result.probbase
    write_folder(
        out,
        {
            "recovered.csv": csv_bytes(result.entries),
            "probbase.csv": probbase_bytes(filled, "csv", numeric),
        },
    )
    inputs.tell_notes(probbase, interviews)
    remark("Warning", [*result.warnings, *order_warnings(result.probbase, numeric)])
    click.echo(result.summary)
    if count := int(result.entries["value"].isna().sum()):
        rest = plural(count, "entry", "entries")
        click.echo(
            f"A neutral value was written for {rest}: those with no value in recovered.csv."
            if options["neutral"]
            else f"Still marked ?: {rest}. Add --neutral to write a value that favours no cause."
        )
