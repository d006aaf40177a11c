"""Commands for the paper's other tasks."""

import json
from pathlib import Path
from typing import Any

import click

import vacore
from vacore.algorithms.registry import ALGORITHMS
from vacore.cli import inputs
from vacore.cli import options as opt
from vacore.cli.terminal import progress_bar, remark, write_folder
from vacore.errors import plural
from vacore.io.probbases.export import order_warnings, probbase_bytes
from vacore.io.tables.writing import csv_bytes
from vacore.objectives import OBJECTIVES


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
    probbase, interviews = inputs.load_both(options)
    candidates = {probbase.name: vacore.Candidate(probbase)}
    for path in options["against"]:
        name = path.name if path.name not in candidates else f"{path.name} ({len(candidates) + 1})"
        candidates[name] = vacore.Candidate(
            inputs.load_probbase(options, interviews.questions, path)
        )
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
