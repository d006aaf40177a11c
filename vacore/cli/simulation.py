"""Commands that simulate."""

from pathlib import Path
from typing import Any

import click

import vacore
from vacore.cli import inputs
from vacore.cli import options as opt
from vacore.cli.terminal import progress_bar, write, write_folder
from vacore.errors import plural
from vacore.io.lists import read_correlation, read_pairs
from vacore.io.tables.writing import csv_bytes, table_bytes
from vacore.objectives import OBJECTIVES
from vacore.report.html import experiment_html
from vacore.simulation.experiments import EXPERIMENT_ALGORITHMS, STUDIES, summarise
from vacore.simulation.world import TRUE_CAUSE

_DESIGN = vacore.Design()
_BLOCKS = {"independent": [True], "dependent": [False], "both": [True, False]}
_WORLD = opt.together(
    opt.PROBBASE,
    opt.interviews(required=False),
    opt.FRACTIONS,
    click.option(
        "--fine-blocks", type=opt.FILE, help="A file of question,block: the copula's blocks."
    ),
    click.option(
        "--correlation",
        multiple=True,
        metavar="GROUP=FILE",
        help="A cause group's correlation matrix.",
    ),
    click.option("--cause-groups", type=opt.FILE, help="A file of cause,group."),
    click.option(
        "--group-column", help="The interviews' column of coarse causes, to learn correlations by."
    ),
    opt.SEED,
)


def _load_world(options: opt.Options) -> vacore.World:
    """Learned from the interviews if there are any; files then override single parameters."""
    groups = (
        read_pairs(options["cause_groups"], "cause", "group") if options["cause_groups"] else None
    )
    if options["interviews"]:
        probbase, interviews = inputs.load_both(options)
        world = vacore.learn_world(probbase, interviews, options["group_column"], groups)
    else:
        world = vacore.World.independent(probbase := inputs.load_probbase(options))
    files = inputs.once_each("--correlation", inputs.pairs("--correlation", options["correlation"]))
    if files and not options["fine_blocks"] and not options["interviews"]:
        raise vacore.InputError("--correlation applies within fine blocks. Add --fine-blocks.")
    return world.using(
        inputs.load_fractions(options, probbase),
        inputs.load_blocks(options, "fine_blocks"),
        {group: read_correlation(file) for group, file in files.items()},
        groups,
    )


@click.command()
@_WORLD
@click.option("--deaths", "-n", default=5000, help="How many interviews to draw.")
@click.option("--dependent-blocks", is_flag=True, help="Keep the correlations between blocks too.")
@click.option("--missing", default=0.0, help="The share of answers to lose at random.")
@click.option("--true-causes", is_flag=True, help="Add a column with each death's cause.")
@opt.out("The interviews: .csv, .tsv or .xlsx.")
def simulate(
    out: Path,
    deaths: int,
    dependent_blocks: bool,
    missing: float,
    true_causes: bool,
    **options: Any,
) -> None:
    """Draw interviews from a probbase.

    Parameters are learned from --interviews or given as files. With neither, causes are equally
    common and answers independent.
    """
    world = _load_world(options)
    drawn = vacore.simulate(
        world,
        deaths,
        seed=options["seed"],
        independent_blocks=not dependent_blocks,
        missing=missing,
    )
    write({out: table_bytes(drawn.to_frame().drop(columns=[] if true_causes else TRUE_CAUSE), out)})
    inputs.tell_notes(world.probbase)
    click.echo(f"Wrote {plural(deaths, 'simulated interview')} to {out}")


@click.command()
@_WORLD
@opt.BLOCKS
@click.option(
    "--study", "studies", multiple=True, type=click.Choice(list(STUDIES)), default=_DESIGN.studies
)
@click.option(
    "--deaths", "-n", "sizes", multiple=True, type=click.IntRange(1), default=_DESIGN.sizes
)
@click.option(
    "--algorithm",
    "algorithms",
    multiple=True,
    type=click.Choice(EXPERIMENT_ALGORITHMS),
    default=_DESIGN.algorithms,
)
@click.option(
    "--objective",
    "objectives",
    multiple=True,
    type=click.Choice(list(OBJECTIVES)),
    default=_DESIGN.objectives,
)
@click.option("--block-independence", type=click.Choice(list(_BLOCKS)), default="independent")
@click.option("--replicates", default=_DESIGN.replicates)
@click.option("--copies", default=_DESIGN.copies, help="Perturbed tables of each kind.")
@click.option(
    "--noise",
    multiple=True,
    type=click.FloatRange(0),
    default=_DESIGN.noise,
    help="Their standard deviation.",
)
@click.option(
    "--oracle-entries", default=_DESIGN.oracle_entries, help="Entries that the oracle searches."
)
@click.option("--jobs", type=click.IntRange(1), default=1, help="Processes on this machine.")
@click.option("--dask", metavar="ADDRESS", help="Send the replicates to this Dask scheduler.")
@opt.out("The folder for results.csv, summary.csv and plots.html.")
def experiment(out: Path, jobs: int, dask: str | None, **options: Any) -> None:
    """Run the paper's simulation studies. Options that name a condition may be repeated."""
    world = _load_world(options)
    given = {name: options[name] for name in vars(_DESIGN) if name in options}
    given["blocks"] = inputs.load_blocks(options)
    design = vacore.Design(**given, independent_blocks=_BLOCKS[options["block_independence"]])
    with progress_bar() as progress:
        results = vacore.run_experiment(world, design, jobs=jobs, dask=dask, progress=progress)
    summary = summarise(results)
    files = {
        "results.csv": csv_bytes(results),
        "summary.csv": csv_bytes(summary),
        "plots.html": experiment_html(summary).encode(),
    }
    write_folder(out, files)
