"""Bad input gets one clear refusal: never a traceback, a hang or part of the output."""

import gzip
import io
import subprocess
import sys
import zipfile
from contextlib import suppress

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vacore
from tests.io.test_reading import DEATHS, SAVED, TABLE, through
from tests.making import EXAMPLE, ROOT, as_csv, run, upload, who_probbase, who_rows
from vacore.curation.project import project_bytes
from vacore.io.lists import read_changes
from vacore.io.probbases.export import probbase_bytes
from vacore.study.settings import METHODS

P, DEATH = (
    "question,a,b\nx,0.5,0.1\ny,0.2,0.7\nz,0.3,0.4\n",
    "ID,x,y,z\n1,y,n,y\n2,n,y,n\n3,y,y,n\n",
)
CASES = {
    "empty probbase": ({"probbase": ""}, ["probbase.csv", "empty"]),
    "header only": ({"interviews": "ID,x\n"}, ["interviews.csv", "no rows"]),
    "swapped": ({"probbase": DEATH, "interviews": P}, ["probbase.csv", "swapped"]),
    "swapped 1/0": ({"probbase": "ID,x,y\nd1,1,0\nd2,0,1\n", "interviews": P}, ["swapped"]),
    "swapped WHO": ({"probbase": DEATH, "interviews": as_csv(who_rows(2016))}, ["swapped"]),
    "nothing in common": (
        {"interviews": "ID,u\n1,y\n"},
        ["interviews.csv", "no questions in common"],
    ),
    "unknown grade": (
        {"probbase": "question,a,b\nx,A+,Z\ny,B,B\n"},
        ["row 2, column 'b'", "'Z'", "A+"],
    ),
    "a column of unknown grades": ({"probbase": "question,a,b\nx,A+,Z\ny,B,X\n"}, ["column 'b'"]),
    "unknown code": (
        {"interviews": DEATH + "4,maybe,y,n\n"},
        ["row 5, column 'x'", "'maybe'", "--code"],
    ),
    "above 1": ({"probbase": P.replace("0.7", "1.5")}, ["row 3, column 'b'", "1.5", "0 to 1"]),
    "negative": ({"probbase": P.replace("0.7", "-0.1")}, ["row 3, column 'b'"]),
    "empty entry": ({"probbase": P.replace("0.7", "")}, ["'y'", "'b'", "recover"]),
    "duplicate question": ({"probbase": P + "X,0.1,0.1\n"}, ["row 5", "row 2", "duplicate"]),
    "duplicate cause": ({"probbase": P.replace(",b", ",A")}, ["column 3", "duplicate"]),
    "duplicate column": ({"interviews": DEATH.replace(",z", ",x")}, ["column 4", "duplicate"]),
    "no names": ({"probbase": "a,b\n0.5,0.1\n0.2,0.3\n"}, ["no column names the questions"]),
    "short row": ({"interviews": DEATH + "4,y\n"}, ["row 5", "2 cells"]),
    "open quote": ({"interviews": DEATH.replace("2,n,y,n", '2,n,y,"n')}, ["row 3", "quotation"]),
    "zero byte": ({"interviews": DEATH + "4\0,y,y,y\n"}, ["row 5", "zero byte"]),
    "all missing": ({"interviews": "ID,x,y\n1,.,.\n"}, ["no deaths are left"]),
    "other version": (
        {"probbase": as_csv(who_rows(2016)), "interviews": "ID,i019b,i058a\n1,y,n\n"},
        ["WHO 2022", "WHO 2016"],
    ),
    "raw ODK": (
        {"interviews": as_csv([[f"g-Id100{i}" for i in range(10, 30)], ["yes"] * 20])},
        ["no questions in common"],
    ),
    "unknown cause": ({"csmf": "cause,fraction\na,0.5\nc,0.5\n"}, ["csmf.csv", "'c'"]),
    "absent cause": ({"csmf": "cause,fraction\na,1\n"}, ["csmf.csv", "'b'"]),
    "wrong total": ({"csmf": "cause,fraction\na,0.2\nb,0.3\n"}, ["add up to 0.5"]),
    "absent block": ({"blocks": "question,block\nx,1\ny,2\n"}, ["blocks.csv", "'z'"]),
    "NA block": ({"blocks": "question,block\nx,1\ny,2\nz,NA\n"}, ["blocks.csv", "'z'"]),
}


def review_of(folder, files, out="out"):
    arguments = []
    for role, text in ({"probbase": P, "interviews": DEATH} | files).items():
        (folder / f"{role}.csv").write_bytes(text.encode())
        arguments += [f"--{role}", folder / f"{role}.csv"]
    return run("review", *arguments, "--out", folder / out)


@pytest.mark.parametrize("case", CASES)
def test_refusals(tmp_path, case):
    files, told = CASES[case]
    result = review_of(tmp_path, files)
    assert result.exit_code == 2
    assert len(result.stderr.splitlines()) == 1
    assert [part for part in told if part not in result.stderr] == []
    assert not (tmp_path / "out").exists()


def test_errors_quote_no_narrative_or_id(tmp_path):
    result = review_of(tmp_path, {"interviews": DEATH + "secret-id,her son found her,y,n\n"})
    assert result.exit_code == 2
    assert "son" not in result.stderr
    assert "secret" not in result.stderr


def test_unwritable_output(tmp_path):
    (tmp_path / "file").write_text("kept")
    assert "cannot be written" in review_of(tmp_path, {}, "file/out").stderr
    (tmp_path / "out/report.html").mkdir(parents=True)
    assert review_of(tmp_path, {}).exit_code == 2
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["report.html"]


@given(
    shape=st.tuples(st.sampled_from([1, 2, 60]), st.integers(1, 5), st.integers(1, 3)),
    seed=st.integers(0, 99),
    method=st.sampled_from(list(METHODS)),
    algorithm=st.sampled_from(["weighted", "interva", "oracle"]),
    gaps=st.sampled_from(["either", "no", "unknown"]),
    give_fractions=st.booleans(),
)
def test_extreme_inputs_give_a_sound_table_or_a_refusal(
    shape, seed, method, algorithm, gaps, give_fractions
):
    """One death, one cause, one question, exact 0 and 1, and a fraction of 0."""
    (n, s, r), rng = shape, np.random.default_rng(seed)
    questions, causes = ["male", "female", "x", "y", "z"][:s], list("abc")[:r]
    probbase = vacore.Probbase(questions, causes, rng.choice([0, 1, 0.5], (s, r)))
    fractions = vacore.CauseFractions(causes, [1, 0, 1e-9][:r]) if give_fractions else None
    settings = vacore.Settings(method=method, algorithm=algorithm, gaps=gaps, fractions=fractions)
    with suppress(vacore.InputError):
        review = vacore.review(
            probbase, vacore.Interviews(questions, rng.integers(-1, 2, (n, s))), settings
        )
        assert len(review.entries) == s * r
        assert review.entries["suggested"].between(0, 1).all()
        assert np.isfinite(review.entries[["priority", "impact"]]).all(axis=None)
        assert n > 2 or (review.entries["status"] == "inconclusive").all()
        assert "Limits" in vacore.report_html(review)


def test_one_death_and_one_cause_are_reviewed():
    review = vacore.review(vacore.Probbase(["x"], ["a"], [[0.5]]), vacore.Interviews(["x"], [[1]]))
    assert review.entries[["status", "suggested"]].to_numpy().tolist() == [["inconclusive", 0.5]]


def damage(data, edits):
    data = bytearray(data.encode() if isinstance(data, str) else data)
    for place, length, new in edits:
        at = int(place * len(data))
        data[at : at + length] = new
    return bytes(data)


pieces = st.binary(max_size=3) | st.sampled_from(
    [b",", b'"', b"\n", b";", b"?", b"1e999", b"NA", b"-", b"[]", b"null", b",,,"]
)
edits = st.lists(
    st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 1, 2, 8, 10**6]), pieces),
    min_size=1,
    max_size=4,
)
SEEDS = [
    *(save(rows) for save in SAVED.values() for rows in (TABLE, DEATHS)),
    *(as_csv(who_rows(year)) for year in (2012, 2016, 2022)),
    probbase_bytes(who_probbase(2016), "rda"),
    gzip.decompress(probbase_bytes(who_probbase(2012), "rda")),
    through(lambda table, out: table.to_stata(out, version=118, write_index=False))(
        [["ID", "x"], ["a", "y"], ["b", "n"]]
    ),
    "cause,fraction\na,0.5\nb,0.5\n",
    "question,block\na,1\nb,2\n",
    "question,cause,value\ni019a,b_0103,A\n",
]


@given(seed=st.sampled_from(SEEDS), edits=edits)
def test_damaged_tables_are_read_or_refused(seed, edits):
    file = upload(damage(seed, edits))
    readers = [
        vacore.read_probbase,
        vacore.read_interviews,
        vacore.read_fractions,
        vacore.read_blocks,
        vacore.read_cause_names,
        vacore.open_project,
        lambda source: read_changes(source, who_probbase(2016)),
    ]
    for read in readers:
        try:
            read(file)
        except vacore.InputError as error:
            assert "file.csv" in str(error)  # noqa: PT017


@pytest.fixture(scope="module")
def project():
    review = vacore.review(vacore.read_probbase(upload(P)), vacore.read_interviews(upload(DEATH)))
    return project_bytes(
        vacore.Project(
            review, vacore.Decisions().add(vacore.decide(review, [("x", "a")], "edit", 0.3))
        )
    )


@given(
    member=st.sampled_from(
        ["project.json", "decisions.json", "entries.parquet", "fractions.parquet", None]
    ),
    edits=edits,
)
def test_damaged_projects_are_usable_or_refused(project, member, edits):
    with (
        zipfile.ZipFile(io.BytesIO(project)) as old,
        zipfile.ZipFile(out := io.BytesIO(), "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, damage(old.read(name), edits) if name == member else old.read(name))
    with suppress(vacore.InputError):
        opened = vacore.open_project(upload(out.getvalue() if member else damage(project, edits)))
        assert "Decisions" in vacore.report_html(opened.review, opened.decisions)


def _far_cell():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1000000"] = "x"
    book.save(out := io.BytesIO())
    return out.getvalue()


OVERSIZED = {
    "deaths": ("interviews", lambda: gzip.compress(b"ID,x\n" + b"1,y\n" * 2_100_000)),
    "quoted deaths": ("interviews", lambda: gzip.compress(b"ID,x\n" + b'"1",y\n' * 2_100_000)),
    "questions": (
        "probbase",
        lambda: as_csv([["question", "a"]] + [[f"q{k}", 0.5] for k in range(2001)]).encode(),
    ),
    "causes": (
        "probbase",
        lambda: as_csv(
            [["question", *(f"c{j}" for j in range(501))], ["x", *[0.5] * 501]]
        ).encode(),
    ),
    "one endless line": ("interviews", lambda: gzip.compress(b"y" * (1 << 24)) * 400),
    "unpacked size": (
        "probbase",
        lambda: gzip.compress(b"RDX3\n") + gzip.compress(bytes(1 << 24)) * 400,
    ),
    "far cell": ("probbase", _far_cell),
}


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory with setrlimit")
@pytest.mark.parametrize("case", OVERSIZED)
def test_input_past_a_limit_is_refused_under_a_memory_cap(tmp_path, case):
    role, make = OVERSIZED[case]
    (tmp_path / "large").write_bytes(make())
    files = {
        "probbase": EXAMPLE / "probbase.csv",
        "interviews": EXAMPLE / "interviews.csv",
        role: tmp_path / "large",
    }
    capped = (
        "import resource as r; r.setrlimit(r.RLIMIT_DATA, (2 << 30,) * 2); from vacore.cli import "
        "main; main()"
    )
    command = [
        sys.executable,
        "-c",
        capped,
        "review",
        *(f"--{k}={v}" for k, v in files.items()),
        f"--out={tmp_path}/out",
    ]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, timeout=120)
    assert done.returncode == 2
    assert done.stderr.startswith("Error: large: over the limit")
