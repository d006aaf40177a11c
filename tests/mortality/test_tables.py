"""The table of fractions, against literal sums of what each method gives each death."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vacore
from tests import literal
from tests.making import far_case, standard_table
from tests.mortality.case import SETTINGS, fractions, tables, two_years
from vacore.attribution.intervals import sampling_reach
from vacore.constants import Constants
from vacore.model.who.icd10 import causes_of
from vacore.mortality.columns import weights_in
from vacore.mortality.rows import rows_of
from vacore.mortality.tally import effective_deaths, refitted

TABLE, DEATHS, TRUE = two_years()
STILL = ["b_1101", "b_1102"]


def with_column(**columns):
    return replace(DEATHS, extras=DEATHS.extras.assign(**columns))


def printed(settings=SETTINGS, table=TABLE):
    found = vacore.assign(table, DEATHS, settings=settings)[list(TABLE.causes)]
    return pd.DataFrame(map(literal.as_printed, found.to_numpy().tolist()), columns=found.columns)


def of_live_deaths(shares, weights=1):
    weights = np.ones(len(shares)) * weights
    sums = shares.mul(weights, axis=0).sum()
    return sums.drop(STILL) / (weights.sum() - sums[STILL].sum())


def test_interva_is_tallied_as_it_prints_with_stillbirths_apart():
    table, shares = tables().table("causes", ["year", "sex"]), printed()
    women = DEATHS.to_frame()["i019b"] == "y"
    inside = shares[women & (DEATHS.extras["year"] == "2022")]
    found = fractions(table, "interva", group_1="2022", group_2="female")
    np.testing.assert_allclose(found["fraction"][:-1], of_live_deaths(inside), atol=1e-6)
    assert found.index[-1] == "Undetermined"
    assert found["fraction"].sum() == pytest.approx(1, abs=1e-5)
    still = inside[STILL].sum().sum()
    counts = found.iloc[0][["interviews", "deaths", "stillbirths"]].tolist()
    assert counts == [len(inside), round(len(inside) - still), round(still)]
    assert table[["group_1", "group_2"]].drop_duplicates().to_numpy().tolist() == [
        [year, sex] for year in ("All", "2021", "2022") for sex in ("All", "male", "female")
    ]


@pytest.mark.parametrize(("method", "algorithm"), [("review", "recommended"), ("insilico",) * 2])
def test_the_other_methods_are_the_mean_of_their_posteriors(method, algorithm):
    shares = vacore.assign(TABLE, DEATHS, algorithm=algorithm, settings=SETTINGS).iloc[:, 2:]
    old = DEATHS.to_frame()["i022a"] == "y"
    found = fractions(tables().table("causes", "age"), method, group_1="65+")["fraction"]
    expected = of_live_deaths(shares[old])
    np.testing.assert_allclose(found[expected.index], expected, atol=1e-4)


def test_a_change_between_years_shows_in_the_reviews_own_estimate():
    table = tables().table("causes", ["year"])
    first, second = (fractions(table, group_1=year)["fraction"] for year in ("2021", "2022"))
    shares = vacore.assign(TABLE, DEATHS, algorithm="recommended", settings=SETTINGS).iloc[:, 2:]
    plain = of_live_deaths(shares[:300]) - of_live_deaths(shares[300:])
    assert 1.1 * plain["b_0103"] < (first - second)["b_0103"] < 0.4
    assert abs((first - second)["b_0402"]) < 0.08


@given(st.integers(0, 10**6))
def test_the_refit_is_the_recipe_and_a_weight_is_a_repetition(seed):
    rng, c = np.random.default_rng(seed), Constants()
    shares, weights = (
        rng.dirichlet(np.ones(4), 30),
        rng.integers(0, 4, 30) + np.eye(30, dtype=int)[0],
    )
    bands, groups = rng.integers(0, 2, 30), rng.integers(0, 3, 30)
    rows = np.repeat(np.arange(30), weights)
    expected = shares[rows]
    for band, group in set(zip(bands[rows], groups[rows], strict=True)):
        overall = own = shares[rows][bands[rows] == band].mean(axis=0)
        inside = (bands[rows] == band) & (groups[rows] == group)
        for _ in range(31):
            moved = shares[rows][inside] * own / overall
            expected[inside] = moved = moved / moved.sum(axis=1, keepdims=True)
            own = (5 * moved.mean(axis=0) + overall) / 6
    found = refitted(shares, weights.astype(float), bands, groups, c)
    np.testing.assert_allclose(found[rows], expected, atol=1e-7)


def test_weights_move_the_fractions_and_widen_the_sampling_error():
    found = vacore.mortality_tables(TABLE, DEATHS, SETTINGS, weights="Weight")
    weights = DEATHS.extras["weight"].astype(int).to_numpy()
    weighted, plain = (fractions(one.table("causes"), "interva") for one in (found, tables()))
    repeated = printed().iloc[np.repeat(np.arange(600), weights)]
    np.testing.assert_allclose(weighted["fraction"][:-1], of_live_deaths(repeated), atol=1e-6)
    widths = [(one["sampling_high"] - one["sampling_low"])["b_0402"] for one in (weighted, plain)]
    assert widths[0] > 1.03 * widths[1]
    assert weighted["deaths"].equals(plain["deaths"])
    assert found.by_death()["weight"].tolist() == weights.tolist()
    one = pd.Categorical(["a"] * 3)
    assert effective_deaths(np.array([1.0, 1, 4]), one) == pytest.approx(2)


@pytest.mark.parametrize("text", ["", "-1", "heavy", "inf", "1,500"])
def test_a_weight_that_is_no_number_is_refused_by_its_row(text):
    deaths = with_column(weight=np.where(np.arange(600) == 6, text, "2"))
    with pytest.raises(vacore.InputError, match=r"row 7: .*\(1 row in all"):
        weights_in(deaths, "weight", np.ones(600, bool))
    assert (weights_in(deaths, "weight", np.arange(600) != 6) == 2).all()


def test_decimal_commas_are_read_and_absent_or_empty_weights_are_refused():
    used = np.ones(600, bool)
    assert weights_in(with_column(w=["1,5", "1,250"] * 300), "w", used)[:2].tolist() == [1.5, 1.25]
    for name, told in (("w", "every weight is 0"), ("x", "no column 'x'")):
        with pytest.raises(vacore.InputError, match=told):
            weights_in(with_column(w="0"), name, used)


def test_prevalences_by_place_give_what_separate_runs_would():
    found = vacore.mortality_tables(TABLE, DEATHS, SETTINGS, prevalences={"malaria": "malaria"})
    for year, rows, level in (("2021", slice(300), "h"), ("2022", slice(300, None), "v")):
        expected = of_live_deaths(printed(replace(SETTINGS, malaria=level))[rows])
        own = fractions(found.table("causes", "year"), "interva", group_1=year)["fraction"]
        np.testing.assert_allclose(own[:-1], expected, atol=1e-6)
    assert "HIV low, malaria by place." in found.methods_text
    assert "score, at these prevalences: HIV low, malaria low." in found.methods_text
    assert found.choices == ["InterVA's prevalence of malaria is from the column 'malaria'."]
    for columns, told in (({"malaria": "place"}, "high, low or very low"), ({"covid": "x"}, "hiv")):
        with pytest.raises(vacore.InputError, match=told):
            vacore.mortality_tables(TABLE, DEATHS, SETTINGS, prevalences=columns)


def test_a_small_group_shows_only_its_count():
    found = tables().table(by="place").set_index("group_1")
    assert set(found.loc["Tiny", "interviews"]) == {12}
    hidden = ["deaths", "stillbirths", "fraction", "low", "high", "sampling_low", "sampling_high"]
    assert found.loc["Tiny", hidden].isna().all(axis=None)
    assert found.loc["Coast", "fraction"].notna().all()
    # Nearly all the newborns were born dead, so too few deaths are left.
    young = fractions(tables().table(by="age group"), "insilico", group_1="newborn").iloc[0]
    assert young["interviews"] >= 20 > young["deaths"]
    assert np.isnan(young["fraction"])


def test_decisions_reach_the_reviews_own_estimate_and_the_exports():
    edits = [
        vacore.Decision(question, "b_0402", "edit", 0.9) for question in TABLE.questions[110:116]
    ]
    made = vacore.Decisions().add(edits)
    found = vacore.mortality_tables(TABLE, DEATHS, SETTINGS, made)
    assert list(found.methods.values()) == [
        "InterVA", "InterVA, export", "InSilicoVA", "InSilicoVA, export", "This review",
    ]  # fmt: skip
    table, before = found.table("causes"), tables().table("causes")
    held = replace(SETTINGS, fixed=made.changes)
    own = vacore.assign(TABLE, DEATHS, algorithm="recommended", settings=held).iloc[:, 2:]
    np.testing.assert_allclose(fractions(table)["fraction"], of_live_deaths(own), atol=1e-4)
    assert fractions(table)["fraction"]["b_0402"] < fractions(before)["fraction"]["b_0402"] - 0.02
    export = vacore.corrected(TABLE, made, interviews=DEATHS, settings=SETTINGS)
    exported = fractions(table, "interva_export")["fraction"][:-1]
    np.testing.assert_allclose(exported, of_live_deaths(printed(table=export)), atol=1e-6)
    assert fractions(table, "interva").equals(fractions(before, "interva"))
    assert "held 6 entries" in found.methods_text


def test_an_excluded_cause_has_no_deaths_and_a_dismissed_one_is_doubted():
    review = vacore.Review.of_table(TABLE, SETTINGS)
    made = vacore.decide_cause(review, "b_0105", "exclude")
    made = vacore.Decisions().add(made + vacore.decide_cause(review, "b_0402", "dismiss"))
    found = vacore.mortality_tables(TABLE, DEATHS, SETTINGS, made)
    own = fractions(found.table("causes"))
    assert own.loc["b_0105", ["fraction", "low", "high"]].tolist() == [0, 0, 0]
    assert own.index[own["doubted"]].tolist() == ["b_0402"]
    assert fractions(found.table()).query("doubted")["number"].tolist() == ["04"]
    assert "no deaths to these causes: Malaria." in found.methods_text


def test_intervals_depend_on_the_fraction_and_the_kind_of_cause():
    case = far_case()
    found = case.review.fractions.sort_values("suggested")
    true = pd.Series(case.causes).value_counts(normalize=True).reindex(found["cause"], fill_value=0)
    assert true.between(found["low"].to_numpy(), found["high"].to_numpy()).mean() >= 0.8
    reach = np.arcsin(found["high"] ** 0.5) - np.arcsin(found["suggested"] ** 0.5)
    assert reach.iloc[-1] > 1.3 * reach.iloc[0]

    own = fractions(tables().table("causes"))
    chance = sampling_reach(own["deaths"].iloc[0])
    angles = np.arcsin(own[["fraction", "high", "sampling_high"]] ** 0.5)
    np.testing.assert_allclose(angles["sampling_high"] - angles["fraction"], chance, rtol=0.01)
    scale = (own["fraction"] * (1 - own["fraction"])) ** 0.25
    method = ((angles["high"] - angles["fraction"]) ** 2 - chance**2).clip(0) ** 0.5 / scale
    assert method["b_1201"] / method["b_0402"] == pytest.approx(0.6, abs=0.02)


def test_a_sample_counts_for_less_the_better_the_interviews_predict_it():
    case = far_case()
    one_sided = np.flatnonzero(np.isin(case.causes, np.unique(case.causes)[:4]))[:100]
    advice = [
        vacore.mortality_tables(case.table, case.deaths, case.told(which)).sample_advice
        for which in (slice(100), one_sided)
    ]
    fair, odd = (int(text.partition("carries ")[2].partition("%")[0]) for text in advice)
    assert fair < 70 < 85 < odd
    assert "sample of about 100 known" in advice[0]


@pytest.mark.parametrize("year", ["2016", "2022"])
def test_every_cause_but_stillbirths_is_in_one_row_and_its_codes_lead_to_it(year):
    table = standard_table(year)
    for kind in ("chapters", "broad", "causes", {"Mine": ["cancer", "Stroke"]}):
        in_rows = rows_of(table, kind).members.sum(axis=0)
        assert in_rows.tolist() == [cause not in STILL for cause in table.causes]
    for row in rows_of(table, "causes").about.itertuples():
        assert row.number.replace(".", "") == row.cause[2:]
        for code in row.icd10.replace("-", "; ").split("; ") if "traffic" not in row.icd10 else ():
            meant = causes_of(code[:3], code[4:] or "9", year=year)
            assert row.cause in np.array(table.causes)[table.causes_meant(frozenset(meant))]


def test_broad_and_own_groups_hold_the_causes_that_they_should():
    def row_of(kind, cause):
        rows = rows_of(TABLE, kind)
        return rows.about["cause_name"][rows.members[:, TABLE.causes.index(cause)].argmax()]

    named = [row_of("broad", f"b_{n}")[:3] for n in ("0302", "0303", "1001", "1006", "1208")]
    assert named == ["Com", "Non", "Com", "Non", "Inj"]
    mine = {"Mine": ["cancer", "04.02"]}
    assert [row_of(mine, f"b_{n}") for n in ("0204", "0402", "0101")][1:] == [
        "Mine",
        "All other causes",
    ]
    for groups, told in (
        ({"A": ["Stroke"], "B": ["cardiovascular"]}, "Stroke is in two groups, 'A' and 'B'"),
        ({"A": ["Strike"]}, "no cause 'Strike'"),
        ({"undetermined": ["Stroke"]}, "a row of its own"),
    ):
        with pytest.raises(vacore.InputError, match=told):
            rows_of(TABLE, groups)
    with pytest.raises(vacore.InputError, match="no chapters"):
        rows_of(far_case().table, "chapters")
    with pytest.raises(vacore.InputError, match="two groupings at most"):
        tables().table(by=["age", "sex", "year"])


def test_each_deaths_top_cause_is_undetermined_or_marked_where_it_should_be():
    known = vacore.KnownCauses(DEATHS.ids[::3], TRUE[::3])
    settings = replace(SETTINGS, known_causes=known)
    found = vacore.mortality_tables(TABLE, DEATHS, settings).by_death("sex")
    names = dict(zip(TABLE.causes, TABLE.cause_labels, strict=True))
    assert found["known_cause"][::3].tolist() == [names[cause] for cause in TRUE[::3]]
    assert set(found["known_cause"][1::3]) == {""}
    unsure = found["review_probability_1"] < 0.4
    assert 0 < unsure.sum() < 600
    assert found["review_top"].equals(found["review_cause_1"].mask(unsure, "Undetermined"))
    differs = (found["known_cause"] != "") & ~unsure & (found["known_cause"] != found["review_top"])
    assert differs.any()
    assert (found["review_differs_from_known"] == "yes").equals(differs)
    shares = printed()
    top = shares.idxmax(axis=1).map(names).where(shares.any(axis=1), "Undetermined")
    assert found["interva_top"].tolist() == top.tolist()
    np.testing.assert_allclose(
        found["interva_probability_1"].fillna(0), shares.max(axis=1), atol=6e-4
    )


def test_a_baby_born_dead_is_a_stillbirth_though_the_table_rules_out_every_cause():
    table = TABLE.with_changes({("i114o", cause): 0 for cause in TABLE.causes})
    answers = np.column_stack([DEATHS.answers, TRUE == "b_1101"])
    deaths = vacore.Interviews([*DEATHS.questions, "i114o"], answers)
    found = vacore.mortality_tables(table, deaths, replace(SETTINGS, trusted=["i114o"]))
    assert fractions(found.table(), "interva")["stillbirths"].iloc[0] == (TRUE == "b_1101").sum()


def test_a_random_sample_gives_interva_an_export_and_must_hold_stillbirths():
    live = TRUE != "b_1101"
    known = vacore.KnownCauses(DEATHS.ids[live], TRUE[live])
    settings = replace(SETTINGS, known_causes=known, known_sample="random")
    found = vacore.mortality_tables(TABLE, DEATHS, settings)
    assert list(found.methods) == ["interva", "interva_export", "insilico", "review"]
    assert any("has no stillbirth" in text for text in found.warnings)
    assert tables().warnings == []


def test_every_wrong_label_is_marked_whichever_cause_it_names():
    case = far_case()
    labels = np.where(np.arange(1500) % 5, case.causes, np.roll(case.causes, 1))
    found = vacore.mortality_tables(case.table, case.deaths, case.told(slice(None), causes=labels))
    top, marked = found.by_death()[["review_top", "review_differs_from_known"]].to_numpy().T
    differs = (top != "Undetermined") & (top != labels)
    assert ((marked == "yes") == differs).all()
    assert case.table.causes[0] in set(top[differs]) & set(labels[differs])
