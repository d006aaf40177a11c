"""Turning options into inputs and settings."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any

import click
import numpy as np
import pandas as pd

from vacore.cli.options import Options
from vacore.cli.terminal import remark
from vacore.errors import InputError, quote, some
from vacore.io.interviews.known import read_known_causes
from vacore.io.interviews.reading import read_interviews
from vacore.io.lists import (
    read_blocks,
    read_cause_groups,
    read_cause_names,
    read_fractions,
)
from vacore.io.odk.sexes import stated_code
from vacore.io.probbases.reading import read_probbase
from vacore.io.tables.cells import number
from vacore.model import Blocks, CauseFractions, Interviews, Probbase, prior_fractions
from vacore.model.known import KnownCauses
from vacore.model.matching import reading_notes
from vacore.model.names import among, key
from vacore.study.counting import choose_deaths
from vacore.study.group_faults import COMPARED
from vacore.study.prevalences import assumed_high
from vacore.study.settings import RECOMMENDED, Settings


def pairs(flag: str, texts: Iterable[str]) -> list[tuple[str, str]]:
    split = [text.rpartition("=") for text in texts]
    for _, sign, text in split:
        if not sign:
            raise InputError(f"{flag} {quote(text)}: write it as NAME=VALUE.")
    return [(name, value) for name, _, value in split]


def once_each(flag: str, given: Iterable[tuple[str, str]]) -> dict[str, str]:
    found: dict[str, str] = {}
    for name, value in given:
        if found.setdefault(name, value) != value:
            raise InputError(f"{flag} gives {quote(name)} two different values. Keep one.")
    return found


def load_probbase(
    options: Options, asked: Iterable[str] = (), path: Path | None = None
) -> Probbase:
    reading = {name: options[name] for name in ("encoding", "grade_scale", "percent", "transposed")}
    source = path or options["probbase"]
    probbase = read_probbase(source, sheet=options["probbase_sheet"], asked=list(asked), **reading)
    if options["causetext"]:
        names = read_cause_names(options["causetext"], encoding=options["encoding"])
        probbase = probbase.with_cause_names(names)
    return probbase


def load_interviews(
    options: Options, like_interva: bool = False, needed: Sequence[str] = ()
) -> Interviews:
    """Of a raw export, any column that an option names is kept, and any that is `needed`."""
    as_written = [*options["keep"], *filter(None, [options.get("weights")])]
    named = [options.get(name) for name in ("strata", "known_causes", "reference", "group_column")]
    named += [*options.get("groupings", ())]
    named += [column for column, _ in pairs("--only", options.get("only", ()))]
    named += [column for column in options.get("by", ()) if key(column) not in COMPARED]
    if is_file(given := options.get("known_causes")):
        named.append(_known_file(options, str(given)).id_heading)
    codes = [(stated_code(code, said), said) for code, said in pairs("--code", options["code"])]
    codes += [("", options["empty"])] if options["empty"] else []
    read = partial(
        read_interviews,
        list(dict.fromkeys(options["interviews"])),
        sheet=options["interviews_sheet"] or None,
        encoding=options["encoding"],
        codes=once_each("--code", codes),
        like_interva=like_interva,
        **{name: options[name] for name in ("id_column", "form", "rules", "keep_rejected")},
    )
    keep = list(dict.fromkeys(filter(None, [*as_written, *named, *needed])))
    interviews = read(keep=keep)
    others = [name for name in keep if name not in as_written]
    if not interviews.conversions and among(others, interviews.questions).any():
        interviews = read(keep=as_written)  # the groups of a column of answers are yes and no
    columns = [*interviews.extras, *interviews.questions]
    if lacking := [name for name in options["keep"] if not among([name], columns)[0]]:
        raise InputError(
            f"{interviews.name}: no column {some(lacking)} to keep. Check its spelling."
        )
    for name in () if interviews.conversions else ("form", "rules", "keep_rejected"):
        if options[name]:
            raise InputError(
                f"{interviews.name} is no raw export, so leave out --{name.replace('_', '-')}."
            )
    return interviews


def kept_columns(
    interviews: Interviews, names: Sequence[str], taken: Sequence[str]
) -> pd.DataFrame:
    """The named columns as the file has them, under headings that are not `taken`."""
    columns = dict(interviews.extras.loc[:, among(interviews.extras.columns, names)].items())
    for k in np.flatnonzero(among(interviews.questions, names)).tolist():
        answers = pd.Categorical.from_codes(interviews.answers[:, k] + 1, [".", "n", "y"])
        columns.setdefault(interviews.questions[k], answers)
    kept: dict[str, Any] = {}
    for name, column in columns.items():
        while key(name) in map(key, [*taken, *kept]):
            name += "_kept"
        kept[name] = column
    return pd.DataFrame(kept, range(len(interviews)))


def is_file(name: str | None) -> bool:
    return bool(name) and os.path.isfile(str(name))


def _known_file(options: Options, name: str) -> KnownCauses:
    return read_known_causes(name, encoding=options["encoding"], column=options["known_column"])


def load_both(options: Options, like_interva: bool = False) -> tuple[Probbase, Interviews]:
    try:
        loaded = load_interviews(options, like_interva)
    except InputError:
        load_probbase(options)  # if the files are swapped, this one tells most surely
        raise
    return load_probbase(options, loaded.questions), loaded


def cause_actions(options: Options) -> dict[str, str]:
    given = once_each("--cause", pairs("--cause", options["on_causes"]))
    return {cause: key(action) for cause, action in given.items()}


def tell_notes(probbase: Probbase, interviews: Interviews | None = None) -> None:
    """Said once the work has succeeded, so that a refusal stays a single message."""
    alone = [f"{probbase.name}: {note}" for note in probbase.notes]
    remark("Note", reading_notes(probbase, interviews) if interviews else alone)


def tell_left_out(probbase: Probbase, interviews: Interviews | None, settings: Settings) -> None:
    for line in choose_deaths(probbase, interviews, settings).in_words if interviews else ():
        click.echo(line)


def _levels(options: Options) -> dict[str, str]:
    return {name: options[name] for name in ("hiv", "malaria", "covid") if options.get(name)}


def load_fractions(
    options: Options, probbase: Probbase, levels_imply_prior: bool = True
) -> CauseFractions | None:
    """In a review the levels only inform the start. Elsewhere they ask for the prior row."""
    levels, csmf = _levels(options), options.get("csmf")
    if csmf not in (None, "prior"):
        if levels and levels_imply_prior:
            raise InputError(
                "--hiv, --malaria and --covid set the prior row, which --csmf replaces. Use one "
                "or the other."
            )
        fractions = read_fractions(csmf, encoding=options["encoding"])
        fractions.aligned(probbase)
        remark("Note", [*probbase.readings(fractions.causes), *fractions.notes(probbase)])
        return fractions
    if not csmf and not (levels and levels_imply_prior):
        return None
    fractions = prior_fractions(probbase, **levels)
    remark("Warning", assumed_high(probbase, levels))
    return fractions


def load_blocks(options: Options, name: str = "blocks") -> Blocks | None:
    return read_blocks(options[name], encoding=options["encoding"]) if options.get(name) else None


def _known_causes(options: Options, interviews: Interviews) -> str | KnownCauses:
    given = options["known_causes"]
    is_column = key(given) in map(key, [*interviews.extras, *interviews.questions])
    if is_column and Path(given).is_file():
        raise InputError(
            f"--known-causes {quote(given)} names both a column and a file. Rename the file, or "
            f"write ./{given} for it."
        )
    if not is_column and not Path(given).exists():
        raise InputError(
            f"--known-causes {quote(given)} is neither a file nor a column of {interviews.name}, "
            f"whose other columns are: {some(interviews.extras, 10) or 'none'}."
        )
    return given if is_column else _known_file(options, given)


def context_settings(options: Options, interviews: Interviews | None) -> dict[str, Any]:
    """The levels, known causes and constants that were given, as arguments of `Settings`."""
    given: dict[str, Any] = dict(_levels(options))
    if options.get("known_causes") and interviews:
        given["known_causes"] = _known_causes(options, interviews)
    given |= {name: options[name] for name in ("known_sample", "known_source") if options.get(name)}
    if options.get("cause_groups"):
        given["cause_groups"] = read_cause_groups(options["cause_groups"], options["encoding"])
    texts = click.get_current_context().find_root().params.get("constant", ())
    if constants := once_each("--constant", pairs("--constant", texts)):
        values = {name: number(text) for name, text in constants.items()}
        given["constants"] = {
            name: -1 if value is None else value for name, value in values.items()
        }
        remark("Warning", Settings(constants=given["constants"]).cautions)
    return given


def chosen_groups(options: Options) -> dict[str, list[str]]:
    only: dict[str, list[str]] = {}
    for column, value in pairs("--only", options.get("only", ())):
        only.setdefault(column, []).append(value)
    return only


def load_settings(
    options: Options,
    probbase: Probbase,
    interviews: Interviews | None,
    levels_imply_prior: bool = False,
) -> Settings:
    for name in ("known_sample", "known_source", "cause_groups", "known_column"):
        if options.get(name) and not options.get("known_causes"):
            raise InputError(
                f"--{name.replace('_', '-')} is about known causes. Add --known-causes."
            )
    given = {f.name: options[f.name] for f in fields(Settings) if options.get(f.name) is not None}
    if given.get("algorithm") == RECOMMENDED:
        del given["algorithm"]
    fractions = load_fractions(options, probbase, levels_imply_prior)
    given.update(only=chosen_groups(options), blocks=load_blocks(options), fractions=fractions)
    return Settings(**given | context_settings(options, interviews))
