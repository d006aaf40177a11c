"""Raw ODK and Kobo exports.

To test the rules against WHO's forms, set VACORE_WHO_FORMS to a folder of them, named by version:
1.4.1.xlsx, 1.5.1.xlsx, 1.5.2.xlsx, 1.5.3.xlsx and 2022.xlsx.
"""

import os
import subprocess
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vacore
from benchmarks.forms import Form
from tests.making import raw_export, rows_of, run, standard_table, upload
from vacore.io.interviews.writing import interview_bytes
from vacore.io.odk.fields import Fields
from vacore.io.odk.versions import FORMS
from vacore.io.tables.writing import csv_bytes
from vacore.model.who.standard_order import ORDERS


def converted(rows, form="1.5.3", **options):
    text = raw_export(rows).to_csv(index=False)
    return vacore.read_interviews(upload(text), form=form, **options)


def answers(fields, questions, form="1.5.3", **options):
    return "".join(converted([fields], form, **options).to_frame()[questions.split()].iloc[0])


@pytest.mark.parametrize(
    ("form", "fields", "questions", "expected"),
    [
        (
            "1.5.3",
            {"Id10147": "yes", "Id10153": "no", "Id10181": "dk"},
            "i147o i153o i181o i188o",
            "yn..",
        ),
        ("1.5.3", {"Id10148_b": "14"}, "i148a i148b i148c", "nny"),
        ("1.5.3", {"Id10148_b": "7"}, "i148a i148b i148c", "nyn"),
        ("1.5.3", {"Id10148_b": "99", "Id10148": "99"}, "i148a i148b i148c", "..."),
        ("1.5.3", {"Id10148_c": "88", "Id10148": "2640"}, "i148a i148b i148c", "..."),
        ("1.5.3", {"Id10235": "trunk face"}, "i235a i235b i235c", "yyn"),
        ("1.5.3", {"Id10173_a": "wheezing"}, "i173a", "y"),
        ("1.5.3", {"Id10250": "1"}, "i250a", "n"),
        ("1.5.1", {"Id10250": "1"}, "i250a", "y"),
        ("1.4.1", {"Id10120": "2", "Id10122": "4"}, "i120a i120b", "ny"),
        ("1.5.3", {"age_adult": "88", "Id10019": "male"}, "i022a i022b i019a i019b", "ynyn"),
        ("1.5.3", {"ageInDays": "27"}, "i022f i022g i022k", "nyy"),
        *(("2022", {"ageInDays": f"21{mark}900"}, "i022b i022g", "yn") for mark in ",. "),
        ("2022", {"Id10262_a": "8"}, "i262a", "y"),
        ("2022", {"Id10483": "yes", "Id10484": "negative"}, "i483o", "n"),
        ("2022", {"Id10199": "all_over"}, "i199a i199d", "yy"),
        ("1.5.3", {"Id10154_b": "1"}, "i154a i154b", "ny"),
        ("1.5.3", {"Id10154_a": "20"}, "i154a i154b", "yn"),
        ("2022", {"Id10366": "2499"}, "i363o i365o", "yn"),
        ("2022", {"Id10366": "4501"}, "i363o i365o", "ny"),
        ("2022", {"Id10366": "2500"}, "i363o i365o", "nn"),
        *(("2022", {"Id10366": none}, "i363o i365o", "..") for none in ("0", "9999")),
        ("1.5.3", {"Id10363": "yes", "Id10342": "yes"}, "i365o i343o i344o", "nnn"),
        ("1.5.3", {"Id10216_b": "99"}, "i216a", "y"),
        ("1.5.3", {"Id10216_b": "88", "Id10216": "2112"}, "i216a", "."),
        ("1.5.3", {"Id10215": "yes"}, "i216a", "y"),
        ("1.5.3", {"Id10215": "no"}, "i216a", "."),
        ("2022", {"Id10314": "yes"}, "i306o", "y"),
        ("1.5.3", {"Id10357": "after_delivery"}, "i357o i358a", ".."),
        ("1.5.3", {"Id10357": "during_delivery"}, "i357o i358a", "yy"),
        ("1.5.3", {"Id10357": "before_delivery"}, "i357o i358a", "nn"),
    ],
)
def test_fields_become_answers(form, fields, questions, expected):
    assert answers(fields, questions, form) == expected


@pytest.mark.parametrize("form", ["1.5.3", "2022"])
def test_a_duration_falls_in_exactly_one_range(form):
    deaths = converted([{"Id10148_b": str(days)} for days in range(401)], form).to_frame()
    found = ["".join(sorted(row)) for row in deaths[["i148a", "i148b", "i148c"]].to_numpy()]
    assert found == ["..." if days in (88, 99) else "nny" for days in range(401)]


@pytest.mark.parametrize(
    ("field", "form"),
    [
        ("Id10147", "1.4.1"),
        ("Id10120_unit", "1.5.1"),
        ("Id10010a", "1.5.2"),
        ("Id10482", "1.5.3"),
        ("Id10077_a", "2022"),
    ],
)
def test_the_version_is_found_and_said(field, form):
    deaths = converted([{field: "no"}], None)
    assert FORMS[form] in deaths.notes[0]
    assert deaths.questions == ORDERS["2022" if form == "2022" else "2016"].questions


ROWS = [
    {
        "Id10013": "yes",
        "Id10147": "yes",
        "Id10148_b": "3",
        "Id10235": "face trunk",
        "site": "Nörth",
    },
    {"Id10013": "no", "Id10147": "yes", "site": "Nörth"},
    {
        "Id10013": "yes",
        "Id10147": "no",
        "Id10153": "maybe",
        "Id10181": "Secretname Jr",
        "site": "b",
    },
]


def test_what_fed_each_question_and_what_was_lost():
    deaths = converted(ROWS, keep=["site"])
    (conversion,) = deaths.conversions
    about = conversion.questions.set_index("question")
    assert (list(deaths.ids), conversion.without_consent) == (["uuid:0", "uuid:2"], (3,))
    assert deaths.extras.to_dict("list") == {"site": ["Nörth", "b"]}
    assert about.loc["i148a", "fields"] == "Id10148_b"
    assert "Id10148_c" in about.loc["i148a", "absent"]
    assert about.loc["i153o", "not_understood"] == "Id10153: 'maybe' (1)"
    assert about.loc["i181o", "not_understood"] == "Id10181: other text (1)"


def titled(text):
    return "VA export, round 2\n\n" + text


@pytest.mark.parametrize(
    "save",
    [
        lambda f: f.to_csv(index=False, sep=";").encode("utf-8-sig"),
        lambda f: f.to_csv(index=False, sep="\t", lineterminator="\r\n").encode("utf-16"),
        lambda f: titled(f.to_csv(index=False)).replace("uuid:0\n", "uuid:0\n\n").encode(),
        lambda f: (
            f.rename(columns=str.upper).replace({"yes": "Yes", "no": "NO"}).to_csv(index=False)
        ),
        lambda f: f.rename(columns=lambda name: name.replace("-", "/")).to_csv(index=False),
        lambda f: f.rename(columns=lambda name: name.replace("-", ".")).replace("", "NA").to_csv(),
        lambda f: f.rename(columns=lambda name: name.split("-")[-1]).to_csv(index=False),
        lambda f: f.assign(**{"x-cId10147": "7"}).to_csv(index=False),
        lambda f: (
            f.drop(columns="consented-g-Id10235")
            .assign(
                **{
                    f"g/Id10235/{c}": [int(c in ("face", "trunk")), "", ""]
                    for c in ("face", "trunk", "everywhere")
                }
            )
            .to_csv(index=False)
        ),
    ],
)
def test_it_is_read_alike_as_people_save_it(save):
    found = vacore.read_interviews(upload(save(raw_export(ROWS))), form="1.5.3")
    pd.testing.assert_frame_equal(found.to_frame(), converted(ROWS).to_frame())


@given(st.lists(st.text('a,"=é\n', min_size=1, max_size=3), min_size=3, max_size=3), st.booleans())
def test_the_quick_writer_writes_what_the_plain_one_does(texts, keep):
    extras = pd.DataFrame({"site": texts[::-1]})
    deaths = vacore.Interviews(["a", "b"], [[1, 0], [-1, 1], [0, -1]], texts, extras)
    columns = ["site"] * keep
    plain = csv_bytes(deaths.to_frame()[["ID", "a", "b", *columns]])
    assert rows_of(interview_bytes(deaths, columns)) == rows_of(plain)


def test_a_rule_can_be_overridden_and_a_bad_one_is_refused():
    fields = {"Id10148_b": "8"}
    assert answers(fields, "i148a i148b", rules=upload("i148a = fever_days < 10")) == "yy"
    for text, told in {
        "i148a = __import__('os')": "not understood",
        "i999z = Id10147 is yes": "no question",
        "i150a = Id10150 is terrible": "no choice",
        "i148a = fever_days": "gives a number",
        "fever_days = fever_days + 1": "depends on itself",
    }.items():
        with pytest.raises(vacore.InputError, match=f"line 1: .*{told}"):
            answers(fields, "i148a", rules=upload(text))


def test_every_command_takes_it_and_nothing_personal_comes_out(tmp_path):
    raw_export(
        ROWS + ROWS[:2] * 19 + [{"Id10013": "yes", "Id10147": "no", "site": "b"}] * 19
    ).to_csv(raw := tmp_path / "raw.csv", index=False)
    vacore.write_probbase(standard_table("2016"), table := tmp_path / "table.csv")
    both, out = ["--probbase", table, "--interviews", raw], tmp_path / "out"
    results = [
        run("convert", "--interviews", raw, "--keep", "site", "--out", out / "deaths.csv"),
        run("check", *both),
        run("assign", *both, "--out", out / "causes.csv"),
        run("review", *both, "--strata", "site", "--out", out),
        run("report", "--project", out / "project.vacore", *both[2:], "--out", out),
    ]
    assert [result.exit_code for result in results] == [0] * 5
    assert "without consent were left out: 20" in results[0].output
    assert list(pd.read_csv(out / "deaths.csv")) == ["ID", *ORDERS["2016"].questions, "site"]
    written = [result.output.encode() for result in results]
    written += [path.read_bytes() for path in out.iterdir()]
    with zipfile.ZipFile(out / "project.vacore") as archive:
        written += map(archive.read, archive.namelist())
    assert not any(word in data for data in written for word in (b"ecret", b"2020-03-04"))
    assert (
        run("convert", "--interviews", raw, "--keep", "sight", "--out", out / "x.csv").exit_code
        == 2
    )


@pytest.mark.parametrize("sample", ["mock_data_2016WHO151", "va_who_2022"])
def test_the_yes_answers_are_mostly_pycrossvas(sample, tmp_path):
    if not (python := os.environ.get("VACORE_INTERVA_PYTHON")):
        pytest.skip("needs an interpreter with pyCrossVA in VACORE_INTERVA_PYTHON")
    pair = ("2022WHOv0101", "InterVA_2022") if "2022" in sample else ("2016WHOv151", "InterVA5")
    code = (
        "import shutil, pycrossva.transform as t, pathlib; root = pathlib.Path(t.__file__).parent; "
        f"shutil.copy(root / 'resources/sample_data/{sample}.csv', 'raw.csv'); "
        f"t.transform({pair}, 'raw.csv', verbose=0).to_csv('theirs.csv', index=False)"
    )
    subprocess.run([python, "-c", code], cwd=tmp_path, check=True, capture_output=True)
    ours, theirs = (vacore.read_interviews(tmp_path / f"{name}.csv") for name in ("raw", "theirs"))
    a, b = ours.answers == 1, theirs.answers[ours.row_numbers - 2] == 1
    assert (a & b).sum() / (a | b).sum() > 0.95


@pytest.mark.parametrize("version", FORMS)
def test_every_rules_field_type_and_choices_are_the_forms(version, monkeypatch):
    if not (folder := os.environ.get("VACORE_WHO_FORMS")):
        pytest.skip("needs WHO's forms in VACORE_WHO_FORMS")
    sheets = pd.read_excel(Path(folder) / f"{version}.xlsx", None, dtype=str, engine="calamine")
    survey, lists = sheets["survey"].dropna(subset=["type", "name"]), sheets["choices"]
    types = {
        name.strip().lower(): kind.split() for kind, name in survey[["type", "name"]].to_numpy()
    }
    offered = lists["name"].str.strip().str.lower().groupby(lists.iloc[:, 0].str.strip()).agg(set)
    as_numbers, as_choices = set(), {}
    numbers, chosen = Fields.numbers, Fields.chosen
    monkeypatch.setattr(
        Fields, "numbers", lambda s, f, **k: as_numbers.add(f) or numbers(s, f, **k)
    )
    monkeypatch.setattr(
        Fields, "chosen", lambda s, f, w, c: as_choices.update({f: c}) or chosen(s, f, w, c)
    )
    export = pd.DataFrame([dict.fromkeys(types, "") | {"id10013": "yes"}])
    (conversion,) = vacore.read_interviews(export, form=version).conversions
    assert set(conversion.questions["absent"]) == {""}
    # The others are spare fields, since none was absent.
    as_numbers &= set(types)
    as_choices = {field: c for field, c in as_choices.items() if field in types}
    assert len(as_numbers) > 30
    assert {types[field][0] for field in as_numbers} <= {"integer", "decimal", "calculate"}
    as_choices = {field: c for field, c in as_choices.items() if types[field] != ["calculate"]}
    unknown = {
        field: lacking
        for field, choices in as_choices.items()
        if (lacking := offered[types[field][1]] - choices - {"dk", "ref"})
    }
    assert unknown == {}
    assert [f for f, choices in as_choices.items() if not choices & offered[types[f][1]]] == []


def test_generated_interviews_lose_no_answer_and_mix_without_harm():
    if not (folder := os.environ.get("VACORE_WHO_FORMS")):
        pytest.skip("needs WHO's forms in VACORE_WHO_FORMS")
    raws = {version: Form(Path(folder) / f"{version}.xlsx").interviews(200) for version in FORMS}
    alone = {version: vacore.read_interviews(raw) for version, raw in raws.items()}
    for version, deaths in alone.items():
        (conversion,) = deaths.conversions
        assert (conversion.form, conversion.not_understood) == (version, {})
        raw, frame = raws[version].rename(columns=str.lower), deaths.to_frame()
        for row in conversion.questions.itertuples():
            read = raw[row.fields.lower().split()]
            doubted = read.apply(lambda x: x.str.contains(r"(?i)^(?:88|99)$|\b(?:dk|ref)\b"))
            own = read.filter(regex=f"^id10{row.question[1:4]}").isin(["yes", "no"])
            recorded = own.any(axis=1) & ~doubted.any(axis=1)
            assert "." not in set(frame.loc[recorded, row.question]), (version, row.question)
    older = list(FORMS)[:-1]
    mixed = vacore.read_interviews(pd.concat([raws[one] for one in older]).fillna(""))
    assert (mixed.answers == np.vstack([alone[one].answers for one in older])).all()
    assert (mixed.context["form version"] == np.repeat(older, 200)).mean() > 0.9
