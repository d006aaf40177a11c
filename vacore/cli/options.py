"""Options that several commands share."""

from collections.abc import Callable
from functools import reduce
from pathlib import Path
from typing import Any

import click

from vacore.algorithms.registry import ALGORITHMS
from vacore.io.odk.versions import FORMS
from vacore.model.fractions import LEVEL_NAMES
from vacore.model.grades import SCALES
from vacore.study.settings import GAPS, KNOWN_SAMPLES, KNOWN_SOURCES, METHODS, Settings

Options = dict[str, Any]
Decorator = Callable[[Any], Any]
FILE = click.Path(path_type=Path)
_DEFAULT = Settings()


def together(*options: Decorator) -> Decorator:
    return lambda command: reduce(lambda inner, option: option(inner), reversed(options), command)


def out(what: str) -> Decorator:
    return click.option("--out", required=True, type=FILE, help=what)


SEED = click.option("--seed", type=click.IntRange(0), default=0, help="Seed of the random draws.")
NUMERIC = click.option(
    "--numeric", is_flag=True, help="Write numbers, even if the table came in grades."
)
ENCODING = click.option("--encoding", help="Encoding of any text files that are not Unicode.")
_READING = together(
    click.option("--probbase-sheet", help="Its sheet, or its object in an .rda file."),
    click.option(
        "--grade-scale", type=click.Choice(list(SCALES)), help="How many grades its scale has."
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


def probbase(required: bool) -> Decorator:
    about = "The table of P(answer | cause)."
    return together(click.option("--probbase", required=required, type=FILE, help=about), _READING)


PROBBASE = probbase(required=True)


def interviews(required: bool = True) -> Decorator:
    return together(
        click.option(
            "--interviews",
            required=required,
            multiple=True,
            type=FILE,
            help="A raw ODK export, or an ID and a column per question. Repeat it to stack files.",
        ),
        click.option(
            "--interviews-sheet",
            multiple=True,
            help="Their sheet, or their object in an .rda file; may be repeated.",
        ),
        click.option(
            "--empty", type=click.Choice(["no", "missing"]), help="What an empty cell means."
        ),
        click.option(
            "--code",
            multiple=True,
            metavar="CODE=READING",
            help="Read a code as yes, no or missing, or a sex as male or female.",
        ),
        click.option("--id-column", help="The column of IDs, if the wrong one is found."),
        click.option("--keep", multiple=True, help="Another column to keep, such as a site."),
        click.option(
            "--keep-rejected",
            is_flag=True,
            help="Keep submissions that the server has as rejected.",
        ),
        click.option("--form", type=click.Choice(list(FORMS)), help="A raw export's version."),
        click.option("--rules", type=FILE, help="Your own rules for converting a raw export."),
    )


LEVELS = together(
    *(
        click.option(
            f"--{name}",
            type=click.Choice(list(LEVEL_NAMES), case_sensitive=False),
            help=f"InterVA's prevalence of {title}: high, low or very low.",
        )
        for name, title in (("hiv", "HIV"), ("malaria", "malaria"), ("covid", "Covid"))
    )
)
FRACTIONS = together(
    click.option(
        "--csmf", help="A file of cause,fraction, or 'prior' for the probbase's prior row."
    ),
    LEVELS,
)
KNOWN = together(
    click.option(
        "--known-causes",
        metavar="COLUMN|FILE",
        help="A column of the interviews, or a file of ID,cause; empty where unknown.",
    ),
    click.option("--known-column", multiple=True, help="That file's column of causes."),
    click.option(
        "--known-sample",
        type=click.Choice(list(KNOWN_SAMPLES)),
        help="Only a random sample informs the cause fractions.",
    ),
    click.option(
        "--known-source",
        type=click.Choice(list(KNOWN_SOURCES)),
        help="Established apart from the interview (reference), or coded from it.",
    ),
    click.option(
        "--cause-groups", type=FILE, help="A file of cause,group, for labels such as 'cancer'."
    ),
)
CAUSES = click.option(
    "--cause",
    "on_causes",
    multiple=True,
    metavar="CAUSE=DECISION",
    help="Decide on a cause's deaths: confirm, dismiss, exclude, or lower (its prior too).",
)
CARRY = click.option(
    "--carry-decisions",
    is_flag=True,
    help="Keep the decisions of a project in --out, even if it was made on other deaths.",
)
MOVE_LEVELS = click.option(
    "--levels",
    "move_levels",
    is_flag=True,
    default=None,
    help="Also move each question to its reporting level at this site. It is not for InterVA.",
)
PROGRAM = click.option(
    "--algorithm", type=click.Choice(list(ALGORITHMS)), help="The algorithm that the export is for."
)
ONLY = click.option(
    "--only", multiple=True, metavar="COLUMN=VALUE", help="Use only these deaths; also age or sex."
)
STRATA = click.option("--strata", help="Work within groups: age, sex or an extra column.")
BLOCKS = click.option("--blocks", type=FILE, help="A file of question,block; learned unless given.")
DEATHS = together(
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
    ONLY,
    click.option(
        "--without-question", "without_questions", multiple=True, help="Leave a question out."
    ),
    click.option("--without-cause", "without_causes", multiple=True, help="Leave a cause out."),
)


def study(needs_interviews: bool) -> Decorator:
    algorithms = click.Choice([*ALGORITHMS, "recommended"])
    return together(
        PROBBASE,
        interviews(needs_interviews),
        FRACTIONS,
        BLOCKS,
        click.option(
            "--block-count", default=_DEFAULT.block_count, help="How many blocks to learn."
        ),
        click.option("--algorithm", type=algorithms, default=_DEFAULT.algorithm),
        DEATHS,
        STRATA,
    )


STUDY = study(needs_interviews=True)
BY = click.option(
    "--by",
    multiple=True,
    metavar="COLUMN",
    help="Look for faults in one of its groups, such as a year.",
)
BLANK = click.option(
    "--blank-group-faults",
    is_flag=True,
    help="Treat the answers that those faults are about as missing.",
)
SCREEN = click.option("--screen/--no-screen", default=True, help="Set suspected data faults aside.")
KEEP_REPEATS = click.option(
    "--keep-repeats", is_flag=True, help="Keep rows that repeat an ID and its answers."
)
SCREENING = together(
    SCREEN,
    click.option(
        "--trust", "trusted", multiple=True, help="Use this question or cause despite a fault."
    ),
    KEEP_REPEATS,
)
VERDICT = together(
    click.option("--method", type=click.Choice(list(METHODS)), default=_DEFAULT.method),
    click.option(
        "--threshold", default=_DEFAULT.threshold, help="An error is a difference above this,"
    ),
    click.option("--grades", type=int, help="or of at least this many grades."),
    click.option("--certainty", default=_DEFAULT.certainty, help="How sure a finding must be."),
)
