"""Options that several commands share, and turning them into inputs and settings."""

from collections.abc import Callable, Iterable
from dataclasses import fields
from functools import reduce
from pathlib import Path
from typing import Any

import click

import vacore
from vacore.algorithms.registry import ALGORITHMS
from vacore.calibration.settings import GAPS, METHODS
from vacore.cli.terminal import remark
from vacore.errors import InputError, quote
from vacore.model.fractions import LEVELS
from vacore.model.grades import SCALES

Options = dict[str, Any]
Decorator = Callable[[Any], Any]
FILE = click.Path(path_type=Path)
_DEFAULT = vacore.Settings()


def together(*options: Decorator) -> Decorator:
    return lambda command: reduce(lambda inner, option: option(inner), reversed(options), command)


def out(what: str) -> Decorator:
    return click.option("--out", required=True, type=FILE, help=what)


SEED = click.option("--seed", type=click.IntRange(0), default=0, help="Seed of the random draws.")
NUMERIC = click.option(
    "--numeric", is_flag=True, help="Write numbers, even if the table came in grades."
)
ENCODING = click.option("--encoding", help="Encoding of any text files that are not Unicode.")
PROBBASE = together(
    click.option("--probbase", required=True, type=FILE, help="The table of P(answer | cause)."),
    click.option("--probbase-sheet", help="Its sheet, or its object in an .rda file."),
    click.option(
        "--grade-scale", type=click.Choice(list(SCALES)), help="Levels of the letter scale."
    ),
    click.option(
        "--percent/--no-percent", default=None, help="Whether its numbers are percentages."
    ),
    click.option(
        "--transposed/--no-transposed", default=None, help="Whether causes run down the side."
    ),
    click.option("--causetext", type=FILE, help="Names for the cause codes."),
    ENCODING,
)


def interviews(required: bool = True) -> Decorator:
    return together(
        click.option(
            "--interviews", required=required, type=FILE, help="An ID and a column per question."
        ),
        click.option("--interviews-sheet", help="Their sheet, or their object in an .rda file."),
        click.option(
            "--empty", type=click.Choice(["no", "missing"]), help="What an empty cell means."
        ),
        click.option(
            "--code",
            multiple=True,
            metavar="CODE=READING",
            help="Read a code as yes, no or missing.",
        ),
    )


FRACTIONS = together(
    click.option(
        "--csmf", help="A file of cause,fraction, or 'prior' for the probbase's prior row."
    ),
    *(
        click.option(
            f"--{name}",
            type=click.Choice(list(LEVELS), case_sensitive=False),
            help=f"Use the prior row, with this {title} level (h unless given).",
        )
        for name, title in (("hiv", "HIV"), ("malaria", "malaria"), ("covid", "Covid"))
    ),
)
BLOCKS = click.option("--blocks", type=FILE, help="A file of question,block; learned unless given.")
STUDY = together(
    PROBBASE,
    interviews(),
    FRACTIONS,
    BLOCKS,
    click.option("--block-count", default=_DEFAULT.block_count, help="How many blocks to learn."),
    click.option(
        "--algorithm", type=click.Choice([*ALGORITHMS, "recommended"]), default=_DEFAULT.algorithm
    ),
    click.option(
        "--gaps",
        type=click.Choice(list(GAPS)),
        default=_DEFAULT.gaps,
        help="What a missing answer means.",
    ),
    click.option(
        "--checks/--no-checks",
        default=False,
        help="Apply InterVA's skip rules and consistency checks.",
    ),
    click.option(
        "--only",
        multiple=True,
        metavar="COLUMN=VALUE",
        help="Use only these deaths; also age or sex.",
    ),
    click.option(
        "--without-question", "without_questions", multiple=True, help="Leave a question out."
    ),
    click.option("--without-cause", "without_causes", multiple=True, help="Leave a cause out."),
)
SCREENING = together(
    click.option("--screen/--no-screen", default=True, help="Set suspected data faults aside."),
    click.option(
        "--trust", "trusted", multiple=True, help="Use this question or cause despite a fault."
    ),
    click.option(
        "--keep-repeats", is_flag=True, help="Keep rows that repeat an ID and its answers."
    ),
)
VERDICT = together(
    click.option("--method", type=click.Choice(list(METHODS)), default=_DEFAULT.method),
    click.option(
        "--threshold", default=_DEFAULT.threshold, help="An error is a difference above this,"
    ),
    click.option("--grades", type=int, help="or of at least this many grades."),
    click.option("--certainty", default=_DEFAULT.certainty, help="How sure a flag must be."),
    click.option("--strata", help="Review within groups: age, sex or an extra column."),
)


def pairs(flag: str, texts: Iterable[str]) -> list[tuple[str, str]]:
    split = [text.rpartition("=") for text in texts]
    for _, sign, text in split:
        if not sign:
            raise InputError(f"{flag} {quote(text)}: write it as NAME=VALUE.")
    return [(name, value) for name, _, value in split]


def load_probbase(
    options: Options, asked: Iterable[str] = (), path: Path | None = None
) -> vacore.Probbase:
    reading = {name: options[name] for name in ("encoding", "grade_scale", "percent", "transposed")}
    probbase = vacore.read_probbase(
        path or options["probbase"], sheet=options["probbase_sheet"], asked=list(asked), **reading
    )
    if options["causetext"]:
        probbase = probbase.with_cause_names(
            vacore.read_cause_names(options["causetext"], encoding=options["encoding"])
        )
    return probbase


def load_interviews(options: Options, like_interva: bool = False) -> vacore.Interviews:
    codes = dict(pairs("--code", options["code"])) | (
        {"": options["empty"]} if options["empty"] else {}
    )
    return vacore.read_interviews(
        options["interviews"],
        sheet=options["interviews_sheet"],
        encoding=options["encoding"],
        codes=codes,
        like_interva=like_interva,
    )


def load_both(
    options: Options, like_interva: bool = False
) -> tuple[vacore.Probbase, vacore.Interviews]:
    try:
        loaded = load_interviews(options, like_interva)
    except InputError:
        load_probbase(options)  # if the files are swapped, this one tells most surely
        raise
    return load_probbase(options, loaded.questions), loaded


def tell_notes(*inputs: vacore.Probbase | vacore.Interviews | None) -> None:
    """Said once the work has succeeded, so that a refusal stays a single message."""
    remark(
        "Note",
        [f"{item.name}: {note}" for item in inputs if item is not None for note in item.notes],
    )


def load_fractions(options: Options, probbase: vacore.Probbase) -> vacore.CauseFractions | None:
    levels = {name: options[name] for name in ("hiv", "malaria", "covid") if options[name]}
    if options["csmf"] not in (None, "prior"):
        if levels:
            raise InputError(
                "--hiv, --malaria and --covid set the prior row, which --csmf replaces. Use one "
                "or the other."
            )
        return vacore.read_fractions(options["csmf"], encoding=options["encoding"])
    return vacore.prior_fractions(probbase, **levels) if options["csmf"] or levels else None


def load_blocks(options: Options, name: str = "blocks") -> vacore.Blocks | None:
    return (
        vacore.read_blocks(options[name], encoding=options["encoding"]) if options[name] else None
    )


def load_settings(options: Options, probbase: vacore.Probbase) -> vacore.Settings:
    given = {field.name: options[field.name] for field in fields(_DEFAULT) if field.name in options}
    only: dict[str, list[str]] = {}
    for column, value in pairs("--only", options["only"]):
        only.setdefault(column, []).append(value)
    if given["algorithm"] == "recommended":
        del given["algorithm"]
    given.update(
        only=only, blocks=load_blocks(options), fractions=load_fractions(options, probbase)
    )
    return vacore.Settings(**given)
