"""Small made-up inputs with known truths."""

import csv
import io
import re
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
from click.testing import CliRunner

import vacore
from vacore.cli import commands
from vacore.curation.project import project_bytes
from vacore.io.tables.source import Upload
from vacore.model.grades import FIFTEEN
from vacore.model.who.standard_order import ORDERS
from vacore.simulation.planting import PHYSICIANS, plant_errors

ROOT = Path(__file__).resolve().parents[1]
EXAMPLE = ROOT / "sample_data"
NASTY = ["=1+1", "<b>x</b>", "![](x)"]
A, B, C = ("Skin rash", "Heart failure"), ("Fever", "Heart failure"), ("Very thirsty", "Stroke")


def small_world(questions=30, causes=4, seed=0, fractions=None):
    rng = np.random.default_rng(seed)
    values = rng.choice([0.05, 0.2, 0.5, 0.8], (questions, causes), p=[0.35, 0.25, 0.2, 0.2])
    probbase = vacore.Probbase(
        [f"q{k}" for k in range(questions)], [f"c{j}" for j in range(causes)], values
    )
    world = vacore.World.independent(probbase)
    return world if fractions is None else replace(world, fractions=np.array(fractions))


def known_fractions(world):
    return vacore.CauseFractions(world.probbase.causes, world.fractions)


def with_answers(interviews, **columns):
    """A copy with some questions' answers replaced."""
    answers = interviews.answers.copy()
    for question, values in columns.items():
        answers[:, interviews.questions.index(question)] = values
    return replace(interviews, answers=answers)


def entry(review, question, cause):
    return review.entries.set_index(["question", "cause"]).loc[question, cause]


def flagged(review):
    return set(zip(review.flags["question"], review.flags["cause"], strict=True))


def upload(text, name="file.csv", encoding="utf-8"):
    return Upload(name, text if isinstance(text, bytes) else text.encode(encoding))


def as_csv(rows, **dialect):
    out = io.StringIO()
    csv.writer(out, **dialect).writerows(rows)
    return out.getvalue()


def rows_of(data):
    return list(csv.reader(io.StringIO(data.decode(), newline="")))


def run(*arguments):
    """A command, in this process. A traceback fails the test."""
    return CliRunner().invoke(commands, list(map(str, arguments)), catch_exceptions=False)


def who_rows(year):
    """A miniature in each WHO layout, with made-up grades."""
    if year == 2012:
        text = """INDIN.N.4.0,INDIC.C.10,QDESC.C.70,DONTASK1.C.10,ASKIF.C.10,OCCR.C.7,\
A_NRP.C.7,B_HIVAIDS.C.7,B_MALAR.C.7,D_COST.C.7
   0,expected,,,,,A,B,C,A
1,elder,Old,,,A,A,A-,B -,A
2,male,Man,female,,A,N,A,A,A
3,female,Woman,male,,A,I,A,A,A
4,heart_dis,"Heart, ill",,,B,A,B+,,A
5,sk_les,Sores,male,heart_dis,B,A,A+,C,A
6,suicide,Harm,,,B,A,E,D,A"""
    elif year == 2016:
        text = """indic,qdesc,sdesc,subst,dontask1,doaskif,nnonly,a_nrp,b_0103,b_0105,c_cult
,[UNCONDITIONAL PRIOR],v0,,,,,A,B,C,A
i019a,Man,m,Y,i019bY,,,N,A,A,A
i019b,Woman,w,Y,i019aY,,,I,A,A,A
i022a,Old,o,Y,,,,A,A-,B,A
i022g,Newborn,n,Y,,,,N,B,B-,
i077o,Hurt,h,Y,,,,A,B+,C,A
i104o,Cried,c,N,,,i022gY,A,A+,B,A
i408o,Well,w,Y,i022aY,i077oY,,A,A,A-,A"""
    else:
        text = """indic,qdesc,who2022,categorical,a_nrp,b_0103,b_0113
,[UNCONDITIONAL PRIOR],v0,,A+,B,C-
i019b,Woman,w,NA,B,B,B
i022a,Old,o,,A-,A,C
i058a,Home,h,i058,A,A,B
i058b,Away,a,i058,A,A,H
i446o,Seen,s,NA,A,N,N"""
    return list(csv.reader(text.splitlines()))


def who_probbase(year):
    return vacore.read_probbase(upload(as_csv(who_rows(year)), f"who{year}.csv"))


def pairs(rows):
    return list(zip(rows["question"], rows["cause"], strict=True))


def reopened(review, decisions=None):
    project = vacore.Project(review, decisions or vacore.Decisions())
    return vacore.open_project(upload(project_bytes(project)))


def filled_in(data, cells, name="one.xlsx"):
    """A review workbook, with some cells typed in by (question, cause, column)."""
    book = openpyxl.load_workbook(io.BytesIO(data))
    header, *rows = book["Entries"].rows
    columns = [cell.value for cell in header]
    by_entry = {(row[-2].value, row[-1].value): row for row in rows}
    for (*finding, column), value in cells.items():
        by_entry[tuple(finding)][columns.index(column)].value = value
    book.save(out := io.BytesIO())
    return upload(out.getvalue(), name)


def graded(table, prior="B"):
    """The same table as a file of letter grades would give it."""
    frame = pd.DataFrame(FIFTEEN.letters(table.values), *table.to_frame().axes)
    frame.loc["prior"] = prior
    return vacore.read_probbase(upload(frame.to_csv()))


def standard_table(year, seed=0):
    """A WHO standard's questions and causes, with made-up values."""
    order, rng = ORDERS[year], np.random.default_rng(seed)
    values = rng.choice([0.005, 0.05, 0.2, 0.5], (len(order.questions), len(order.causes)))
    causes = [f"b_{number}" for number in order.causes]
    frame = pd.DataFrame(values, order.questions, causes)
    frame.loc["prior"] = 0.01
    return vacore.read_probbase(upload(frame.to_csv()))


def raw_export(rows, prefix="consented-g-"):
    """An ODK export with a row for each dict of fields, and the usual personal columns."""
    frame = pd.DataFrame(rows, dtype=object).fillna("")
    filler = {f"Id10{i}": "" for i in range(440, 452) if f"Id10{i}" not in frame and i != 450}
    personal = {"Id10017": "Secretname", "Id10023": "2020-03-04", "Id10476": "A secret\nstory"}
    frame = frame.assign(**filler, **personal).add_prefix(prefix)
    return frame.assign(**{"meta-instanceID": [f"uuid:{i}" for i in range(len(frame))]})


@dataclass(frozen=True)
class FarCase:
    """A table as far off as a physician's, and deaths of which none has the ABSENT causes."""

    truth: vacore.Probbase
    table: vacore.Probbase
    deaths: vacore.Interviews
    causes: np.ndarray

    @cached_property
    def review(self):
        return vacore.review(self.table, self.deaths)

    def told(self, which=slice(100), sample="random", causes=None):
        causes = self.causes if causes is None else causes
        known = vacore.KnownCauses(self.deaths.ids[which], causes[which])
        return vacore.Settings(known_causes=known, known_sample=sample)

    def accuracy(self, table, **options):
        """Top-cause and CSMF accuracy, on all but the first 300 deaths, which may be told."""
        found = vacore.assign(table, self.deaths, **options).iloc[300:, 2:].fillna(0)
        true = pd.Series(self.causes[300:]).value_counts(normalize=True)
        misplaced = (found.sum() / found.sum().sum()).sub(true, fill_value=0).abs().sum() / 2
        return np.array([(found.idxmax(axis=1) == self.causes[300:]).mean(), 1 - misplaced])


ABSENT = ["Meningitis", "Kidney failure"]


@cache
def far_case(seed=0):
    truth = vacore.read_probbase(EXAMPLE / "probbase.csv")
    fractions = vacore.read_fractions(EXAMPLE / "csmf.csv").aligned(truth)
    fractions = fractions * ~np.isin(truth.causes, ABSENT)
    world = replace(vacore.World.independent(truth), fractions=fractions / fractions.sum())
    drawn = vacore.simulate(world, 1500, seed=seed)
    values = plant_errors(truth.values, PHYSICIANS, 0, np.random.default_rng(seed))
    values[:2] = truth.values[:2]  # age and sex
    table = vacore.Probbase(truth.questions, truth.causes, values, prior=np.full(16, 0.05))
    causes = drawn.extras["true_cause"].to_numpy(object)
    return FarCase(truth, table, replace(drawn, extras=None), causes)


def raw_years():
    """A WHO 2016 table, and a raw export of four years. The last has fever reversed."""
    table = standard_table("2016")
    plain = [name for name in table.questions if re.fullmatch(r"i(1[4-9]|2\d)\do", name)]
    shares = np.isin(table.causes, ["b_0103", "b_0109", "b_0402"]) / 3
    truth = table.with_changes({("i147o", cause): 0.2 for cause in table.causes})
    deaths = vacore.simulate(replace(vacore.World.independent(truth), fractions=shares), 600)
    fields = deaths.to_frame()[plain].astype(str).replace({"y": "yes", "n": "no"})
    fields = fields.rename(columns=lambda name: f"Id10{name[1:4]}")
    years = np.arange(600) % 4 + 2019
    fields.loc[years == 2022, "Id10147"] = fields["Id10147"].map({"yes": "no", "no": "yes"})
    fields = fields.assign(Id10012=[f"{year}-05-06" for year in years], Id10482="no")
    return table, raw_export(fields.to_dict("records"))
