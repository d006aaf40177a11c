"""Which file each VA program takes, and a script that runs it on that file."""

import json
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import PurePath

from jinja2 import Environment, PackageLoader, StrictUndefined

from vacore.curation.export import Export
from vacore.curation.running import INSILICO, INTERVA
from vacore.io.probbases.export import (
    form_of,
    insilico_bytes,
    layout_of,
    order_warnings,
    probbase_bytes,
    standard_cells,
    standard_csv,
    stays_graded,
)
from vacore.io.probbases.positional import bare_table, standard_order
from vacore.model import Probbase
from vacore.model.grades import FIFTEEN
from vacore.report.script_deaths import CODES, STRATUM


@dataclass(frozen=True)
class Program:
    name: str
    title: str
    template: str
    package: str = ""
    own_table: str = ""  # the standard table, and the package that ships it
    own_package: str = ""

    @property
    def is_interva(self) -> bool:
        return not self.template.startswith("insilico")

    @property
    def language(self) -> str:
        return "r" if self.package else "python"


_PROGRAMS = {
    "2012": [
        Program("InterVA4", "InterVA-4, in R", "interva4.R", "InterVA4", "probbase3", "InterVA4"),
        Program(
            "InSilicoVA", "InSilicoVA, in R", "insilico.R", "InSilicoVA", "probbase3", "InSilicoVA"
        ),
    ],
    "2016": [
        Program("InterVA5", "InterVA-5, in R", "interva5.R", "InterVA5", "probbaseV5", "InterVA5"),
        Program("interva", "interva, in Python", "interva.py.txt"),
        Program(
            "InSilicoVA", "InSilicoVA, in R", "insilico.R", "InSilicoVA", "probbaseV5", "InterVA5"
        ),
    ],
    "2022": [
        Program(name, title, template, f"{name}Prerelease", "probbase2022", f"{name}Prerelease")
        for name, title, template in (
            ("InterVA2022", "InterVA2022, in R", "interva2022.R"),
            ("InSilicoVA2022", "InSilicoVA2022, in R", "insilico.R"),
        )
    ],
}


def programs(probbase: Probbase) -> list[Program]:
    """Those that can run the table. InterVA's need its own layout, with the prior and the rules."""
    if not probbase.standard or not standard_order(probbase):
        return []
    return [p for p in _PROGRAMS[probbase.standard.year] if probbase.rules or not p.is_interva]


def programs_of(probbase: Probbase, algorithm: str) -> list[Program]:
    """The versions of "interva" or of "insilico" that can run the table."""
    return [p for p in programs(probbase) if algorithm == (INTERVA if p.is_interva else INSILICO)]


@dataclass(frozen=True)
class ExportFile:
    name: str
    probbase: Probbase
    numeric: bool = False
    insilico: bool = False  # the bare matrix of numbers, CondProbNum
    balanced: bool = False
    levelled: bool = False
    standard: bool = False  # a CSV file in the standard's layout, whatever the table came in

    @property
    def form(self) -> str:
        return form_of(self.name)

    @property
    def is_graded(self) -> bool:
        probbase = self.probbase
        usual = probbase.standard is not None and probbase.scale is probbase.standard.scale
        return not self.insilico and usual and stays_graded(probbase, self.numeric)

    @property
    def keeps_layout(self) -> bool:
        return not (self.insilico or self.standard or self.form == "rda")

    def data(self) -> bytes:
        if self.insilico:
            return insilico_bytes(self.probbase, self.form)
        if self.standard:
            return standard_csv(self.probbase, self.numeric)
        return probbase_bytes(self.probbase, self.form, self.numeric)

    def check(self) -> None:
        """Refuse, more quickly than `data` would, a table that cannot be put in order."""
        if self.insilico or not self.probbase.rules:
            bare_table(self.probbase)
        else:
            standard_cells(self.probbase, self.numeric)

    def warnings(self) -> list[str]:
        return list(order_warnings(self.probbase, self.numeric)) if self.keeps_layout else []

    def suits(self, program: Program) -> bool:
        probbase = self.probbase
        if self.insilico:
            return not program.is_interva
        if self.warnings() or (
            self.keeps_layout and stays_graded(probbase, self.numeric) != self.is_graded
        ):
            return False
        if program.is_interva:
            return not self.levelled and (program.language == "r" or self.form != "rda")
        if not probbase.rules:
            return self.form == "rda" and probbase.prior is None
        return not self.balanced


def file_for(program: Program, export: Export, numeric: bool, stem: str) -> ExportFile:
    """The one file to give a program. InterVA's has the new priors, and InSilicoVA's any levels."""
    if program.is_interva:
        in_r, table = program.language == "r", export.balanced or export.decided
        name = f"{stem}.{'rda' if in_r else 'csv'}"
        return ExportFile(name, table, numeric, balanced=bool(export.balanced), standard=not in_r)
    table = export.levelled or export.decided
    whole = ExportFile(f"{stem}.rda", table, numeric, levelled=bool(export.levelled))
    return whole if whole.suits(program) else replace(whole, insilico=True)


@dataclass(frozen=True)
class Context:
    """What a script needs to know besides its file."""

    interviews: str = "deaths.csv"
    levels: Mapping[str, str] = field(default_factory=dict)
    empty: str = ""  # what an empty cell means, if that is known
    has_strata: bool = False  # the interviews have a column of them


def script(program: Program, file: ExportFile, context: Context) -> str:
    probbase, layout = file.probbase, layout_of(file.probbase)
    order = standard_order(probbase)
    assert probbase.standard and order  # noqa: PT018
    kept = {layout.prior_row, *layout.rows.tolist()}
    own = file.keeps_layout
    templates = Environment(
        loader=PackageLoader("vacore.report", "scripts"),
        undefined=StrictUndefined,
        trim_blocks=True,
    )
    # JSON's escapes are also R's and Python's, so a file's name stays text.
    templates.filters |= {
        "quoted": json.dumps,
        "comment": json.dumps,
        "add": lambda a, b: a + b,
        "vector": lambda values: f"c({json.dumps(list(values))[1:-1]})",
    }
    return templates.get_template(program.template).render(
        vars(program) | dict.fromkeys(("hiv", "malaria", "covid"), "h") | dict(context.levels),
        program=program.name,
        is_interva=program.is_interva,
        file=file.name,
        form=file.form,
        delimiter="\t" if file.form == "tsv" else layout.delimiter if own else ",",
        header_row=layout.header_row if own else 0,
        dropped=[row for row in range(len(layout.cells)) if row not in kept] if own else [0],
        is_matrix=file.insilico or not probbase.rules,
        graded=file.is_graded,
        scales={"entry": probbase.standard.scale, "prior": FIFTEEN},
        first_cause=len(order.before) + 1,
        codes=CODES,
        empty=context.empty,
        strata=STRATUM if context.has_strata else "",
        year=probbase.standard.year,
        id_column=2 if probbase.standard.year == "2012" else 1,
        causes=len(probbase.causes),
        interviews=context.interviews,
        remarks=textwrap.wrap(advice(program, file), 96),
    )


def advice(program: Program, file: ExportFile) -> str:
    if not program.is_interva:
        holds = "the decided changes" + (
            " and this site's reporting levels" if file.levelled else " alone"
        )
        rounded = "" if file.is_graded else " The script takes each number to its nearest grade."
        return (
            f"This file has {holds}. InSilicoVA runs as usual: it estimates the grades' values, "
            f"and rules out impossible causes.{rounded}"
        )
    if file.balanced:
        return (
            "This file has the decided changes, and a prior row fitted for InterVA to these deaths "
            "at the prevalences in the script. For other deaths or prevalences, export again."
        )
    return (
        "This file has the decided changes alone. Its prior row was not refitted, so InterVA may "
        "draw deaths to the causes whose entries were raised."
    )


def scripts_beside(file: ExportFile, context: Context) -> dict[str, bytes]:
    """By file name, a script for each program that the file suits."""
    return {
        script_name(program, file): script(program, file, context).encode()
        for program in programs(file.probbase)
        if file.suits(program)
    }


def script_name(program: Program, file: ExportFile) -> str:
    return f"{PurePath(file.name).stem}-{program.name}.{'R' if program.language == 'r' else 'py'}"
