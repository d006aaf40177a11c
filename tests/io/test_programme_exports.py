"""Raw exports as a programme really has them: of several versions, edited, and cut down."""

import json

import pandas as pd
import pytest

import vacore
from tests.making import raw_export, run, standard_table, upload
from vacore import limits
from vacore.io.odk import converting
from vacore.study.labels import match_labels
from vacore.study.study import prepare


def read(rows, **options):
    frame = rows if isinstance(rows, pd.DataFrame) else raw_export(rows)
    return vacore.read_interviews(upload(frame.to_csv(index=False)), **options)


def letters(deaths, questions):
    return ["".join(row) for row in deaths.to_frame()[questions.split()].to_numpy()]


OLD = {"Id10122": "2", "Id10250": "1"}  # two weeks, and a day
NEW = {"Id10120_unit": "years", "Id10122": "2", "Id10250_units": "months", "Id10250": "1"}


def test_each_row_is_read_by_its_own_version():
    deaths = read([OLD, NEW, OLD | {"Id10482": ""}])
    assert letters(deaths, "i120a i250a") == ["yn", "ny", "yn"]
    assert "2 of WHO 2016, version 1.4.1; 1 of WHO 2016, version 1.5 or 1.5.1" in deaths.notes[0]
    assert letters(read([OLD | {"Id10077_a": "", "Id10120_unit": ""}]), "i120a i250a") == ["yn"]


@pytest.mark.parametrize(
    ("column", "stamps"), [("FormVersion", ("v1_4_1", "1.5.1")), ("__version__", ("vAb", "vXy"))]
)
def test_the_servers_stamp_settles_a_row_that_shows_no_version(column, stamps):
    export = raw_export([OLD, NEW, OLD]).assign(**{column: [stamps[0], stamps[1], stamps[1]]})
    assert letters(read(export), "i120a i250a") == ["yn", "ny", "ny"]


def test_the_forms_of_two_years_are_not_mixed():
    old = dict.fromkeys(["Id10152", "Id10168", "Id10187"], "no")
    with pytest.raises(vacore.InputError, match="both WHO's 2016 and 2022"):
        read([old, {"Id10077_a": "less"}])


@pytest.mark.parametrize(
    "fields",
    [
        {"ageInDays": "1973-04-15", "ageInYears": "3", "ageInMonths": "3"},
        {"ageInDays": "dk", "age_child_years": "3"},
        {"ageInYears": "3"},
        {"ageInMonthsByYear": "40"},
        {"ageInYears2": "3", "age_child_years": "99"},
        {"Id10021": "2017-01-01T00:00:00.000+03:00"},
        {"Id10021": "Jan 1, 2017"},
        {"Id10021": "13/01/2017"},
    ],
)
def test_any_field_gives_the_age(fields):
    deaths = read([fields], form="1.5.3")
    assert letters(deaths, "i022c i022e i022f") == ["nyn"]
    assert "no age" not in " ".join(deaths.notes)


@pytest.mark.parametrize("fields", [{"ageInYears": "0"}, {"Id10021": "02/03/2020"}])
def test_an_age_that_settles_nothing_is_counted(fields):
    deaths = read([fields, {"age_adult": "40"}], form="1.5.3")
    assert letters(deaths, "i022f i022g i022h")[0] == "..."
    assert "Deaths with no age, to which InterVA gives no cause: 1." in deaths.notes


def test_consent_is_a_yes_and_other_words_are_asked_about():
    rows = [{"Id10013": value} for value in ("yes", "by_phone", "no", "", "dk")]
    with pytest.raises(vacore.InputError, match=r"Id10013.*'by_phone' \(1\)"):
        read(rows)
    assert list(read(rows, codes={"by_phone": "yes"}).ids) == ["uuid:0", "uuid:1"]
    assert list(read(rows, codes={"by_phone": "no"}).ids) == ["uuid:0"]
    assert "does not record consent" in " ".join(read([{"Id10013": ""}]).notes)


def test_convert_writes_no_column_that_was_not_asked_for(tmp_path):
    (plain := tmp_path / "plain.csv").write_text("ID,name,site,a\n1,Secret,x,y\n2,Hidden,z,n\n")
    run("convert", "--interviews", plain, "--keep", "site", "--out", out := tmp_path / "out.csv")
    assert list(pd.read_csv(out)) == ["ID", "a", "site"]
    labelled = raw_export([{"Id10013": "Yes"}], "").rename(columns=lambda name: f"({name}) Words?")
    with pytest.raises(vacore.InputError, match="XML values and names"):
        read(labelled)


def test_a_heading_cannot_run_in_a_spreadsheet(tmp_path):
    raw_export([{}]).assign(**{"=1+1": "x"}).to_csv(raw := tmp_path / "raw.csv", index=False)
    run("convert", "--interviews", raw, "--keep", "=1+1", "--out", out := tmp_path / "out.tsv")
    assert list(pd.read_csv(out, sep="\t"))[-1] == "'=1+1"


@pytest.mark.parametrize(
    ("column", "states"),
    [
        ("ReviewState", ["", "approved", "rejected", "hasIssues"]),
        ("__system/reviewState", ["null", "edited", "rejected", "hasIssues"]),
        ("_validation_status", ["", "Approved", "Not Approved", "validation_status_on_hold"]),
    ],
)
def test_rejected_submissions_are_left_out_and_counted(column, states):
    export = raw_export([{"Id10147": "yes"}] * 4).assign(**{column: states})
    deaths = read(export)
    assert list(deaths.ids) == ["uuid:0", "uuid:1", "uuid:3"]
    assert "Submissions that have issues or are on hold were kept: 1." in deaths.notes
    account = prepare(standard_table("2016"), deaths, vacore.Settings()).cohort.account
    assert (account.read, account.left_out) == (4, {"rejected on the server": 1})
    assert len(read(export, keep_rejected=True)) == 4


def test_an_edited_submission_is_one_death_under_its_lasting_key():
    rows = [{"Id10147": "yes", "Id10153": "yes"}] * 2
    march = raw_export(rows).assign(KEY=["uuid:0", "uuid:1"], Edits="0")
    june = march.copy()
    june.loc[0, ["consented-g-Id10147", "meta-instanceID", "Edits"]] = "no", "uuid:new", "1"
    files = [upload(one.to_csv(index=False), f"{i}.csv") for i, one in enumerate((june, march))]
    deaths, table = vacore.read_interviews(files), standard_table("2016")
    used = prepare(table, deaths, vacore.Settings()).cohort.used
    assert letters(deaths.subset(used), "i147o") == ["n", "y"]
    for listed in ("uuid:0", "uuid:new"):
        known = vacore.Settings(known_causes=vacore.KnownCauses([listed], ["b_0402"]))
        assert match_labels(table, deaths, known).of_death[0] >= 0


def test_stated_codes_apply_to_choices_and_leave_durations_alone():
    rows = [{"Id10147": "2", "Id10148_b": "2", "Id10148_a": "---", "Id10154_a": "77"}]
    assert "'2' (1)" in " ".join(read(rows).notes)
    codes = {"2": "no", "---": "missing", "77": "missing"}
    assert letters(read(rows, codes=codes), "i147o i148a i154a") == ["ny."]
    with pytest.raises(vacore.InputError, match="Leave out --empty"):
        read(rows, codes={"": "no"})


@pytest.mark.parametrize(
    "respell",
    [
        lambda name: name.replace("-", "_").replace("/", "_"),
        lambda name: name.replace("-", ".").replace("/", "."),
        lambda name: (
            name.replace("/", "___").replace("InDays", "_in_days").replace("-", "_").lower()
        ),
    ],
)
def test_fields_are_found_however_a_program_respelt_them(respell):
    fields = {"ageInDays": "11000", "Id10235/face": "1", "Id10235/trunk": "0"}
    export = raw_export([fields]).assign(respondent_age_in_days="3").rename(columns=respell)
    deaths = read(export, id_column="instanceID")
    assert (letters(deaths, "i022c i235a i235b"), list(deaths.ids)) == (["yyn"], ["uuid:0"])


def test_a_field_that_moved_is_joined_across_gaps():
    export = raw_export([{"Id10147": "yes"}, {"Id10147": "NA"}])
    assert letters(read(export.assign(**{"later.Id10147": ["NA", "no"]})), "i147o") == ["y", "n"]


@pytest.mark.parametrize(
    "text",
    [
        "[2016]\ni150a = not Id10150 is mild",
        "i150a = Id10150 == moderate",
        "i150a = Id10150 in (moderate)",
    ],
)
def test_rules_are_read_as_they_were_meant(text):
    assert letters(read([{"Id10150": "moderate"}], rules=upload(text)), "i150a") == ["y"]


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("[1.6]\ni148a = yes", "no version"),
        ("i148a = " + "fever_days + " * 2000 + "1 < 3", "too long"),
        ("i148a = fever_days < " + "9" * 400, "too long"),
        ("i148a = a0 < 1\n" + "".join(f"a{i} = a{i + 1}\n" for i in range(2000)), "too deep"),
    ],
    ids=["heading", "sum", "number", "chain"],
)
def test_rules_that_cannot_be_used_are_refused_by_their_line(text, told):
    with pytest.raises(vacore.InputError, match=rf"line \d+: .*{told}"):
        read([{}], rules=upload(text))


def test_rules_that_change_nothing_are_noted():
    assert "Your rules change nothing." in read([{}], rules=upload("[2022]\ni148a = yes")).notes


@pytest.mark.parametrize("indent", [None, 2])
def test_json_is_named_and_not_quoted(indent):
    text = json.dumps({"value": [{"Id10017": "Secret"}]}, indent=indent)
    with pytest.raises(vacore.InputError, match=r"^file.csv: this is JSON, which is not read"):
        vacore.read_interviews(upload(text))


def test_an_export_over_the_limit_is_refused_before_it_is_converted(monkeypatch):
    monkeypatch.setattr(limits, "DEATHS", 2)
    monkeypatch.setattr(converting, "_answers", lambda *_: pytest.fail("it was converted"))
    with pytest.raises(vacore.InputError, match="over the limit of 2 deaths"):
        read([{}] * 3)


@pytest.mark.parametrize(
    ("code", "in_2016", "in_2022"),
    [
        *((code, "0499", "0401") for code in ("I11.0", "I26.9", "I46.1", "I46.9", "I50.1")),
        ("I50.0", "0499", "0499"),
        ("J85.2", "9800", "0102"),
        ("K70.3", "0602", "0602"),
        ("K76.9", "0602", "9800"),
        ("O71.1", "0908", "0908"),
        ("O71.4", "0908", "0999"),
        ("P25.1", "1003", "1099"),
        ("R57.0", "9800", "9900"),
        ("Y87.0", "1299", "1208"),
        ("Y87.1", "1299", "1209"),
        ("V03.0", "1201", "1202"),
        ("V03.1", "1201", "1201"),
        ("V43.5", "1201", "1201"),
        ("8B20 Stroke", "0402", "0402"),
    ],
)
def test_codes_follow_the_list_of_the_tables_own_year(code, in_2016, in_2022):
    found = [standard_table(year).reading_of(code).numbers for year in ("2016", "2022")]
    assert found == [{in_2016}, {in_2022}]


def test_what_only_looks_like_a_code_is_not_read_and_icd_11_is_named():
    table = standard_table("2022")
    assert not any(table.reading_of(text).numbers for text in ("B12 deficiency", "HIV-", "1B10"))
    known = vacore.Settings(known_causes=vacore.KnownCauses(["uuid:0"], ["1B10"]))
    with pytest.raises(vacore.InputError, match=r"'1B10'.*ICD-11.*--cause-groups"):
        prepare(table, read([{"Id10147": "yes"}], form="2022"), known)


def test_an_empty_row_is_named_by_its_number():
    header, *rows = (
        raw_export([{"Id10147": "yes"}] * 3).iloc[:, :-2].to_csv(index=False).splitlines()
    )
    deaths = vacore.read_interviews(upload("\n".join([header, rows[0], "," * 5, *rows[1:]])))
    assert (list(deaths.rows), deaths.empty_rows) == ([2, 4, 5], (3,))
