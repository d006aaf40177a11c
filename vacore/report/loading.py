"""The lines of R or Python that load an exported probbase, with each program's traps."""

from dataclasses import dataclass

from vacore.io.export import r_name
from vacore.model import Probbase
from vacore.model.standards import WHO2012, WHO2016


@dataclass(frozen=True)
class Recipe:
    program: str
    language: str
    code: str
    caution: str


_BY_POSITION = (
    "It reads rows and columns by position, so do not sort or trim the table. It overwrites the "
    "HIV, malaria, sickle-cell and Covid priors whatever the file says."
)


def recipes(probbase: Probbase, stem: str, insilico_file: str, numeric: bool) -> list[Recipe]:
    """`stem` is the exported files' name without its extension."""
    standard, found = probbase.standard, []
    load = f'load("{stem}.rda")  # a character matrix named {r_name(probbase)}\n'
    if probbase.rules and standard is WHO2012:
        code = (
            'dir.create("data")\n'
            f'file.copy("{stem}.rda", "data/probbase3.rda", overwrite = TRUE)\n'
            'for (name in c("probbase", "causetext", "SampleInput")) {\n'
            '  data(list = name, package = "InterVA4")\n'
            '  save(list = name, file = file.path("data", paste0(name, ".rda")))\n}\n'
            'fit <- InterVA4::InterVA(deaths, HIV = "h", Malaria = "h")'
        )
        caution = (
            "InterVA4 silently ignores a sci argument. It finds the table in a data folder only "
            "if the package is not attached: do not call library(InterVA4) or library(openVA). "
        )
        found.append(Recipe("InterVA4 (R)", "r", code, caution + _BY_POSITION))
    elif probbase.rules and standard is WHO2016:
        found += _recipes_2016(stem, load, numeric)
    elif probbase.rules:
        code = load + (
            "fit <- InterVA2022::InterVA2022(deaths, sci = probbase,\n"
            '                                HIV = "h", Malaria = "h", Covid = "h")'
        )
        caution = "Its cause columns use the 10-level scale, so a + or - there is an error. "
        found.append(Recipe("InterVA2022 (R)", "r", code, caution + _BY_POSITION))
    else:
        code = (
            f'import pandas as pd\nprobbase = pd.read_csv("{stem}.csv", index_col=0, '
            "keep_default_na=False)"
        )
        found.append(
            Recipe(
                "Python",
                "python",
                code,
                "A plain table has no prior or rules, so InterVA's own programs cannot take it.",
            )
        )
    return [*found, _insilico(probbase, insilico_file)]


def _recipes_2016(stem: str, load: str, numeric: bool) -> list[Recipe]:
    in_r = load + (
        'fit <- InterVA5::InterVA5(deaths, HIV = "h", Malaria = "h", sci = probbase, write = FALSE)'
    )
    in_python = (
        "import pandas as pd\nfrom interva.interva5 import InterVA5\n\n"
        f'sci = pd.read_csv("{stem}.csv")\n'
        'sci = sci[sci["qdesc"] != "[OUTPUT CATEGORY]"].reset_index(drop=True)\n'
        'fit = InterVA5(deaths, hiv="h", malaria="h", sci=sci, write=False)\nfit.run()'
    )
    from_csv = (
        'From CSV, read with colClasses = "character" and na.strings = character(0), since NA in a '
        "rule cell is an error; a table that came from probbase.xls must also lose its row of "
        "cause names. "
    )
    found = [
        Recipe("InterVA5 (R)", "r", in_r, from_csv + _BY_POSITION),
        Recipe(
            "interva (Python)",
            "python",
            in_python,
            "It needs a DataFrame with NaN in its empty cells. Version 1.0.0 fails on pandas 3.",
        ),
    ]
    if not numeric:
        code = load + (
            'fit <- InSilicoVA::insilico(deaths, data.type = "WHO2016", sci = '
            "as.data.frame(probbase))"
        )
        found.append(
            Recipe(
                "InSilicoVA (R), in grades",
                "r",
                code,
                "Grades only: in sci, a number silently counts as 0.",
            )
        )
    return found


def _insilico(probbase: Probbase, file: str) -> Recipe:
    year = probbase.standard.year if probbase.standard else "2012"
    call = (
        "InSilicoVA2022::insilico(deaths"
        if year == "2022"
        else f'InSilicoVA::insilico(deaths, data.type = "WHO{year}"'
    )
    apart = "" if year == "2012" else ", external.sep = FALSE"
    code = (
        f'load("{file}")  # a numeric matrix named CondProbNum\nfit <- {call},\n            '
        f"CondProbNum = CondProbNum{apart})"
    )
    caution = (
        "Pass numbers as CondProbNum, never as sci, and as a matrix, not a data frame. They are "
        "not "
        "re-estimated. With 2016 or 2022 data, injury deaths come back all zero unless "
        "external.sep = FALSE."
    )
    return Recipe("InSilicoVA (R), in numbers", "r", code, caution)
