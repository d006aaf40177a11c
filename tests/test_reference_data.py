"""Against the upstream programs' outputs and the public files."""

import json
import re

import numpy as np
import pandas as pd
import pytest

import vacore
from tests.making import rows_of, run, upload
from tests.pages.driving import App
from vacore.algorithms.interva import check_answers, skip_reasons
from vacore.algorithms.programs import as_printed
from vacore.io.probbases.export import probbase_bytes
from vacore.model.matching import literal_answers
from vacore.study.table_faults import table_faults, table_warnings

TABLES = {
    "4": "who2012/probbase3.csv",
    "5": "who2016/probbaseV5_19.csv",
    "2022": "who2022/probbase2022.csv",
}
INPUTS = {
    "RandomVA1-200": "public/who2012/RandomVA1.csv",
    "RandomVA5": "public/who2016/RandomVA5.csv",
    "who151": "public/who2016/who151_odk_converted.csv",
    "va2022": "public/who2022/va2022.csv",
}
VERSIONS = {
    "who2012": (
        ["probbase3.csv", "probbase3.rda", "condprob.csv", "condprobnum.csv"],
        ["RandomVA1.csv", "RandomVA1.rda", "RandomPhysician.csv"],
    ),
    "who2016": (
        ["probbaseV5_19.csv", "probbase.xls"],
        ["RandomVA5.csv", "RandomVA6.csv", "who151_odk_converted.csv"],
    ),
    "who2022": (["probbase2022.csv"], ["va2022.csv", "who2022_odk_converted.csv"]),
}
PAIRS = [
    (v, p, i)
    for v, (tables, deaths) in VERSIONS.items()
    for p in tables
    for i in deaths
    if p == tables[0] or i == deaths[0]
]


def inputs_of(shared, golden):
    program, data = golden.name.removeprefix("interva").split("_")[:2]
    return shared / "public" / TABLES[program], shared / INPUTS.get(data, f"golden/{data}.csv.gz")


def test_every_posterior_matches_interva(shared, tmp_path):
    files = sorted(shared.glob("golden/*_hiv-*"))
    assert len(files) == 10
    for golden in files:
        probbase, interviews = inputs_of(shared, golden)
        levels = [
            f"--{name}={level}"
            for name, level in re.findall(r"(hiv|malaria|covid)-(.)", golden.name)
        ]
        run(
            "assign",
            "--probbase",
            probbase,
            "--interviews",
            interviews,
            "--algorithm",
            "interva",
            *levels,
            "--out",
            tmp_path / "out.csv",
        )
        expected = pd.read_csv(golden).drop(columns="CAUSE1")
        found = pd.read_csv(tmp_path / "out.csv")[: len(expected)]
        expected.loc[(expected.filter(regex="(?i)^b_") == 0).all(axis=1), "status"] = "no_cause"
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=0, atol=1e-9)


def test_what_is_printed_starts_with_intervas_first_cause(shared):
    for golden in shared.glob("golden/*_hiv-*"):
        real = pd.read_csv(golden).query("status == 'ok'")
        printed = as_printed(real.filter(regex="(?i)^b_").fillna(0).to_numpy())
        assert list(printed.any(axis=1)) == list(real["CAUSE1"].fillna("").str.strip() != "")


@pytest.mark.parametrize("year", ["4", "5"])
def test_a_table_that_an_earlier_release_balanced_is_warned_of(shared, year):
    table = vacore.read_probbase(shared / "public" / TABLES[year])
    rows = ["male", "female"] if year == "4" else ["i019a", "i019b"]
    lowered = table.with_changes({(row, table.causes[2]): 0.001 for row in rows})
    assert table_warnings(table) == []
    assert "HIV/AIDS" in table_warnings(lowered)[0]


def test_checked_answers_match_interva(shared):
    files = sorted(shared.glob("golden/*_checked*"))
    assert len(files) == 5
    for golden in files:
        table, deaths = inputs_of(shared, golden)
        probbase, interviews = (
            vacore.read_probbase(table),
            vacore.read_interviews(deaths, like_interva=True),
        )
        answers = literal_answers(probbase, interviews)
        kept = skip_reasons(probbase, answers) == 0
        check_answers(probbase, answers)
        expected = pd.read_csv(golden, index_col=0).dropna(how="all").fillna(-1)
        found = pd.DataFrame(
            answers.clip(0) if "interva4" in golden.name else answers, interviews.ids
        )[kept]
        assert list(found.index[: len(expected)]) == list(expected.index)
        assert (found[: len(expected)].to_numpy() == expected.to_numpy()).all()


@pytest.mark.parametrize(
    ("blocks", "expected"), [("blocks", 0.151603344866), ("fine_blocks", 0.142562686432)]
)
def test_imputation_error_matches_the_authors(shared, blocks, expected):
    world = shared / "simulation"
    files = [
        "--probbase",
        world / "probbase.csv",
        "--csmf",
        world / "csmf.csv",
        "--blocks",
        world / f"{blocks}.csv",
    ]
    result = run(
        "score",
        *files,
        "--interviews",
        shared / "golden/simulated_500.csv.gz",
        "--algorithm",
        "interva",
        "--json",
    )
    assert json.loads(result.stdout)["imputation"] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(("version", "table", "deaths"), PAIRS)
def test_every_public_pair_is_reviewed_in_the_app(shared, version, table, deaths):
    app = App()
    for role, name in (("Probbase", table), ("Interviews", deaths)):
        app.upload(role, (shared / "public" / version / name).read_bytes(), name)
    assert not app.at.error
    review = app.go("review").space.study.review
    assert (
        len(review.entries)
        == {"who2012": 245 * 60, "who2016": 353 * 61, "who2022": 342 * 64}[version]
    )
    assert review.entries["suggested"].between(0, 1).all()


@pytest.mark.parametrize("checks", [False, True])
def test_faults_of_real_deaths_raise_no_flags(shared, checks):
    interviews = vacore.read_interviews(shared / INPUTS["RandomVA1-200"])
    review = vacore.review(
        vacore.read_probbase(shared / "public" / TABLES["4"]),
        interviews,
        vacore.Settings(checks=checks),
    )
    unasked = np.array(interviews.questions)[(interviews.answers == -1).all(axis=0)]
    assert (len(unasked), review.account.used) == (73, 1000)
    assert len(review.flags) > 20
    assert not review.flags["question"].isin(["urine", "more4", "ac_cough", *unasked]).any()
    assert bool(review.account.changed_by_checks) == checks


def test_other_forms_of_a_table_agree(shared):
    old = [
        vacore.read_probbase(shared / "public/who2012" / name) for name in VERSIONS["who2012"][0]
    ]
    assert all((table.values == old[0].values).all() for table in old)
    v19, v18 = (
        vacore.read_probbase(shared / "public/who2016" / name) for name in VERSIONS["who2016"][0]
    )
    assert [
        (v19.questions[k], v19.causes[j]) for k, j in np.argwhere(v19.values != v18.values)
    ] == [("i310o", "b_0901"), ("i310o", "b_0902")]
    bare = vacore.read_probbase(upload(v19.to_frame().to_csv()))
    assert bare.refers_to_no == v19.refers_to_no
    assert sum(bare.refers_to_no) == 22


@pytest.mark.parametrize(
    ("table", "names"),
    list(zip(TABLES.values(), ["causetext", "causetextV5", "causetext2022"], strict=True)),
)
def test_export_and_cause_names(shared, table, names):
    path = shared / "public" / table
    probbase = vacore.read_probbase(path)
    assert rows_of(probbase_bytes(probbase, "csv")) == rows_of(path.read_bytes())
    workbook = vacore.read_probbase(upload(probbase_bytes(probbase, "xlsx")))
    assert (workbook.layout.cells == probbase.layout.cells).all()
    assert not set(probbase.causes) & set(probbase.cause_labels)
    named = probbase.with_cause_names(vacore.read_cause_names(path.with_name(f"{names}.csv")))
    assert named.cause_labels[2] == "HIV/AIDS related death"


def test_faults_of_the_2022_table(shared):
    faults = table_faults(vacore.read_probbase(shared / "public" / TABLES["2022"]))
    assert {f.name for f in faults if f.kind == "never for every cause"} == {
        "i082o",
        "i114o",
        "i116o",
        "i376o",
        "i377o",
    }
    assert any(f.name.startswith("i022a + ") and "2.2" in f.detail for f in faults)


@pytest.mark.parametrize(
    ("table", "deaths", "told"),
    [
        ("5", "who2022/va2022.csv", "WHO 2022"),
        ("2022", "who2016/RandomVA5.csv", "WHO 2016"),
        ("2022", "who2016/who151_odk_export.csv", "WHO 2016"),
        ("5", "who2022/who2022_odk_export.csv", "WHO 2022"),
    ],
)
def test_wrong_pairings(shared, table, deaths, told):
    result = run(
        "check",
        "--probbase",
        shared / "public" / TABLES[table],
        "--interviews",
        shared / "public" / deaths,
    )
    assert result.exit_code == 2
    assert told in result.stderr


def test_learned_fractions_resemble_the_papers(shared):
    probbase = vacore.read_probbase(shared / "simulation/probbase.csv")
    world = vacore.learn_world(
        probbase, vacore.read_interviews(shared / "public/who2012/RandomPhysician.csv")
    )
    assert world.fractions == pytest.approx(
        vacore.read_fractions(shared / "simulation/csmf.csv").aligned(probbase), abs=0.05
    )


def test_the_workbook_names_its_causes_as_interva_does(shared):
    """Its names begin with their codes, and two have a pair: '01.08 & 10.05 Tetanus'."""
    folder = shared / "public" / "who2016"
    table = vacore.read_probbase(folder / "probbase.xls")
    printed = pd.read_csv(folder / "causetextV5.csv", index_col=0).iloc[:, 0]
    assert list(table.cause_labels) == printed[list(table.causes)].tolist()
