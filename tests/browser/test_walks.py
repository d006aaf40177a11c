import re
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
from playwright.sync_api import expect

import vacore
from tests.making import (
    EXAMPLE,
    NASTY,
    far_case,
    pairs,
    raw_export,
    raw_years,
    small_world,
    standard_table,
)
from vacore.report.html import experiment_html
from vacore.simulation.experiments import summarise


def test_upload_set_up_review_and_download(server, visit, tmp_path):
    visitor = visit(server, "/review")  # a deep link on a fresh server
    visitor.sees("needs a probbase and interviews")
    visitor.go("Data")
    visitor.upload("Probbase", EXAMPLE / "probbase_with_errors.csv")
    visitor.upload("Interviews", EXAMPLE / "interviews.csv")
    visitor.sees("4,000 rows read")
    visitor.go("Set-up")
    visitor.click("Choices that do not change what is found")
    visitor.pick("Algorithm", "InterVA")
    visitor.click("Upload a file of question,block")
    visitor.upload("Blocks", EXAMPLE / "topics.csv")
    visitor.sees("in use: topics.csv")
    visitor.to_the_desk()
    visitor.sees("24 findings about a cause")

    settings = vacore.Settings(
        algorithm="interva", blocks=vacore.read_blocks(EXAMPLE / "topics.csv")
    )
    probbase = vacore.read_probbase(EXAMPLE / "probbase_with_errors.csv")
    review = vacore.review(probbase, vacore.read_interviews(EXAMPLE / "interviews.csv"), settings)
    expected = review.entries
    columns = ["question", "cause", "status", "suggested", "impact", "second_value"]
    found = pd.read_csv(visitor.download("All entries (private)", tmp_path))
    pd.testing.assert_frame_equal(
        found[columns], expected[columns].reset_index(drop=True), rtol=1e-4
    )

    visitor.press("Work by priority")
    visitor.rows().nth(2).click()
    assert visitor.chosen_entry() == pairs(review.findings)[2]
    visitor.go("Probbase")
    visitor.click("Heatmap")
    visitor.page.locator(".nsewdrag").first.click(position={"x": 8, "y": 8}, force=True)
    visitor.sees(f"{review.findings['question'].iloc[0]} {probbase.cause_labels[0]} Chance of Yes")


def test_decide_refresh_resume_and_export(server, restart, visit, tmp_path, example):
    visitor = visit(server)
    visitor.press("Load the example")
    visitor.to_the_desk()
    accepted = visitor.chosen_entry()
    visitor.press("Accept")
    edited = visitor.chosen_entry()
    visitor.page.get_by_label("Your value", exact=True).fill("A")
    visitor.page.get_by_label("Note", exact=True).fill("seen in half")
    visitor.press("Use my value")
    rejected = visitor.chosen_entry()
    visitor.press("Reject")
    undone = visitor.chosen_entry()
    visitor.press("Accept")
    visitor.press(re.compile("Undo"))
    assert visitor.chosen_entry() == undone
    visitor.sees("3 of 24 decided")

    visitor.page.reload()
    visitor.press("Resume")
    visitor.sees("3 of 24 decided")
    visitor.press("Defer")
    server.kill()
    visitor = visit(restart())
    visitor.press("Resume")
    visitor.sees("4 of 24 decided")
    visitor.go("Results")
    visitor.sees("another top cause")
    visitor.click("Single files: report, change log, project file and other formats")
    log = pd.read_csv(visitor.download("Change log", tmp_path)).set_index(["question", "cause"])
    assert log["decision"].to_dict() == {
        accepted: "accept",
        edited: "edit",
        rejected: "reject",
        undone: "defer",
    }
    assert log.loc[edited, "note"] == "seen in half"
    exported = visitor.unzipped(tmp_path) / "probbase.csv"
    after, before = (
        vacore.read_probbase(exported).to_frame().stack(),
        example[0].to_frame().stack(),
    )
    changes = {accepted: log.loc[accepted, "value"], edited: 0.5}
    assert after[after != before].to_dict() == changes

    visitor.go("Compare")
    visitor.upload("Add another probbase", exported)
    visitor.press("Compare")
    visitor.sees("fits better")
    visitor.click("The figures, and the entries that differ")
    differences = pd.read_csv(visitor.download("Differences", tmp_path)).drop_duplicates(
        ["question", "cause"]
    )
    assert differences.set_index(["question", "cause"])["value"].to_dict() == changes
    visitor.go("Data")
    visitor.upload("Probbase", exported)
    visitor.to_the_desk()
    visitor.sees(re.compile("^0 of 2[23] decided"))


def test_long_work_survives_a_page_switch_and_can_be_cancelled(server, visit):
    visitor = visit(server)
    visitor.press("Load the example")
    visitor.go("Set-up")
    visitor.pick("Method", "Paper's search: imputation")
    visitor.pick("Algorithm", "Oracle")
    visitor.go("Review", wait=False)
    visitor.sees("Searching entry")
    visitor.go("Demo", wait=False)
    visitor.sees("Plant and search")
    visitor.sees("Searching entry")
    visitor.press("Cancel")
    visitor.press("Plant and search")
    visitor.sees("false flag")
    visitor.go("Review")
    visitor.sees("Reviewing was stopped")


def test_text_stays_text_and_nothing_leaves_the_machine(browser, server, visit, tmp_path):
    names = [*NASTY, "![](http://127.0.0.1:9/x) **bold** :smile:"]
    world = small_world(12, 4)
    truth = vacore.Probbase([*names, *world.probbase.questions[4:]], names, world.probbase.values)
    vacore.simulate(replace(world, probbase=truth), 1500).to_frame().to_csv(
        tmp_path / "![](x).csv", index=False
    )
    vacore.write_probbase(
        truth.with_values(np.where(np.eye(12, 4), 0.999, truth.values)), tmp_path / "table.csv"
    )
    (tmp_path / "bad.csv").write_text(f"question,a\n{names[3]},0.5\n{names[3]},0.5\n")

    visitor = visit(server)
    page = visitor.page

    def check_inert():
        main = page.get_by_test_id("stMain")
        expect(
            main.locator("img, b:text-is('x'), a[href*='9/x'], tspan[style*=bold]")
        ).to_have_count(0)
        expect(page.get_by_test_id("stException")).to_have_count(0)

    visitor.upload("Probbase", tmp_path / "bad.csv")
    visitor.sees(names[3])
    visitor.upload("Probbase", tmp_path / "table.csv")
    visitor.upload("Interviews", tmp_path / "![](x).csv")
    check_inert()
    visitor.to_the_desk()
    assert set(visitor.chosen_entry()) <= set(names)
    check_inert()
    page.get_by_label("Note", exact=True).fill(names[3])
    page.get_by_label("Your name").fill(names[1])
    visitor.press("Accept")
    visitor.rows().first.click()
    visitor.sees(f"by {names[1]} · {names[3]}")
    check_inert()
    visitor.go("Probbase")
    visitor.click("Heatmap")
    expect(page.locator(".xtick").get_by_text("<b>x</b>")).to_be_visible()
    check_inert()
    for title in ("Set-up", "Compare", "Demo", "Results"):
        visitor.go(title)
        check_inert()

    design = vacore.Design(studies=["search"], sizes=[100], replicates=1, objectives=["two-way"])
    (plots := tmp_path / "plots.html").write_text(
        experiment_html(summarise(vacore.run_experiment(world, design))), "utf-8"
    )
    visitor.click("Single files: report, change log, project file and other formats")
    report, requests = visitor.download("Report", tmp_path), []
    page = browser.new_page(offline=True)
    page.on("request", lambda request: requests.append(request.url))
    page.goto(report.as_uri())
    expect(page.get_by_role("cell", name=names[3], exact=True).first).to_be_visible()
    expect(page.locator("img, b, script")).to_have_count(0)
    page.goto(plots.as_uri())
    expect(page.locator(".scatterlayer .point").first).to_be_visible()
    assert requests == [report.as_uri(), plots.as_uri()]
    page.close()


def test_from_the_list_to_code_to_the_verdict(server, visit, tmp_path):
    case = far_case(2)
    vacore.write_probbase(case.table, tmp_path / "table.csv")
    case.deaths.to_frame().to_csv(tmp_path / "deaths.csv", index=False)
    visitor = visit(server)
    visitor.load(tmp_path / "table.csv", tmp_path / "deaths.csv")
    visitor.click("Get a list of deaths for a physician to code")
    visitor.page.get_by_label("Deaths to code").fill("300")
    visitor.keys("Enter")
    visitor.settle()
    book = openpyxl.load_workbook(path := visitor.download("List to code", tmp_path))
    causes = dict(zip(case.deaths.ids, case.causes, strict=True))
    for name, cause in book.worksheets[0].iter_rows(min_row=2, max_col=2):
        cause.value = causes[name.value]
    book.save(path)
    visitor.upload("Known causes, as a file of ID and cause", path)
    visitor.click("A random sample of these deaths")
    visitor.sees("300 known causes in use")
    expect(
        visitor.page.get_by_role("radio", name="From the interview, as by a physician")
    ).to_be_checked()
    visitor.click("Apart from the interview, as by a hospital's diagnosis or an autopsy")

    visitor.to_the_desk()
    visitor.press("Decide many")
    visitor.page.get_by_label("All undecided").check()
    visitor.press("Accept these")
    visitor.go("Results")
    visitor.sees("is more accurate for single deaths, on 300 deaths of known cause")
    visitor.sees("Use this export with InterVA")
    exported = vacore.read_probbase(visitor.unzipped(tmp_path) / "probbase.csv")
    assert case.accuracy(exported)[0] > case.accuracy(case.table)[0] + 0.05


def test_the_main_job_on_intervas_own_table(shared, server, visit, tmp_path):
    visitor, folder = visit(server), shared / "public/who2012"
    visitor.load(folder / "probbase3.csv", folder / "RandomVA1.csv")
    visitor.to_the_desk()
    visitor.press("Decide many")
    visitor.press("Accept these")
    visitor.go("Results")
    visitor.sees("state the prevalence of HIV and malaria")
    visitor.pick("HIV prevalence", "High")
    visitor.pick("Malaria prevalence", "High")
    visitor.sees("With the export, InterVA gives")
    expect(visitor.page.get_by_test_id("stAlertContentSuccess")).to_have_count(0)
    expect(visitor.button(re.compile("Download the export"))).to_be_in_viewport()
    original, unzipped = vacore.read_probbase(folder / "probbase3.csv"), visitor.unzipped(tmp_path)
    assert (vacore.read_probbase(unzipped / "probbase.rda").prior != original.prior).any()
    assert '"probbase.rda"' in (unzipped / "run.R").read_text()
    visitor.click("InSilicoVA")
    visitor.sees("With the export, InSilicoVA gives")
    levelled = vacore.read_probbase(visitor.unzipped(tmp_path) / "probbase.rda")
    assert (levelled.prior == original.prior).all()
    assert levelled.scale is original.scale


def test_from_two_raw_exports_to_a_review(server, visit, tmp_path):
    table = standard_table("2016")
    vacore.write_probbase(table, tmp_path / "table.csv")
    plain = [
        question for question in table.questions if re.fullmatch(r"i(1[4-9]|2\d)\do", question)
    ]
    shares = np.isin(table.causes, ["b_0103", "b_0109", "b_0402"]) / 3
    world = replace(vacore.World.independent(table), fractions=shares)
    for seed in range(2):
        answers = vacore.simulate(world, 200, seed=seed).to_frame()[plain].astype(str)
        fields = answers.replace({"y": "yes", "n": "no"}).rename(columns=lambda q: f"Id10{q[1:4]}")
        consent = np.where(np.arange(200) < 5, "no", "yes")
        export = raw_export(fields.assign(Id10013=consent, Id10482="no").to_dict("records"))
        export["meta-instanceID"] += f"-{seed}"  # or they would be edits of the same submissions
        export.to_csv(tmp_path / f"raw{seed}.csv", index=False)
    visitor = visit(server)
    visitor.load(tmp_path / "table.csv", [tmp_path / "raw0.csv", tmp_path / "raw1.csv"])
    visitor.sees("WHO 2016, version 1.5.3")
    visitor.sees("400 rows read, 10 left out")
    visitor.to_the_desk()
    visitor.sees("from 390 deaths")


def test_from_three_summaries_to_an_export(server, visit, tmp_path, example):
    visitor, summaries = visit(server), []
    visitor.press("Load the example")
    visitor.go("Sites")
    visitor.click("Make this site's summary")
    visitor.page.get_by_label("The name that other sites will see").fill("Everywhere")
    visitor.keys("Enter")
    visitor.sees('"site": "Everywhere"')
    assert vacore.open_summary(visitor.download("Download the summary", tmp_path)).deaths == 4000
    for site in ("Coast", "Highlands", "Town"):
        summary = vacore.summarise(*example, site, vacore.Settings(only={"site": [site]}))
        vacore.save_summary(summary, path := tmp_path / f"{len(summaries)}.zip")
        summaries.append(path)
    visitor.click("Pool the sites' summaries")
    visitor.upload("Sites' summaries", summaries)
    visitor.sees("deaths at 3 sites")
    visitor.click("Decide them at the desk")
    expect(visitor.page.get_by_role("img", name="Each site's estimate")).to_contain_text(
        "Highlands"
    )
    chosen = visitor.chosen_entry()
    visitor.press("Accept")
    visitor.press("Reject")
    visitor.go("Sites")
    visitor.sees("not a table to run")
    changes = visitor.download("As changes", tmp_path)
    assert pairs(pd.read_csv(changes)) == [chosen]
    visitor.go("Data")
    visitor.press("Back to my own data")
    visitor.go("Results")
    visitor.click("Load changes, such as those pooled from several sites")
    visitor.upload("A file of question,cause,value, or a change log", changes)
    visitor.press("Add the 1 change")
    exported = vacore.read_probbase(visitor.unzipped(tmp_path) / "probbase.csv").to_frame().stack()
    assert list(exported.index[exported != example[0].to_frame().stack()]) == [chosen]


def test_from_a_card_through_a_typed_rate_to_the_zip(server, visit, tmp_path):
    case = far_case()
    vacore.write_probbase(case.table, tmp_path / "table.csv")
    case.deaths.to_frame().to_csv(tmp_path / "deaths.csv", index=False)
    visitor = visit(server)
    visitor.load(tmp_path / "table.csv", tmp_path / "deaths.csv")
    visitor.go("Review")
    first, second = case.review.findings["cause"].unique()[:2]
    visitor.sees(f"deaths look like {first}")
    visitor.settle()
    visitor.keys("s")
    visitor.sees("They are never saved")
    shown = visitor.page.locator(".st-key-small-deaths").inner_text()
    visitor.keys("2")
    visitor.sees(f"deaths look like {second}")
    visitor.settle()
    visitor.press(re.compile("Skip to the findings"))
    entry = visitor.chosen_entry()
    assert entry[1] == second
    visitor.keys("e", *"95%", "Enter")
    visitor.settle()
    stored = visitor.page.evaluate("JSON.stringify([localStorage, sessionStorage])")
    assert shown.split("; ")[1] not in stored

    visitor.go("Results")
    visitor.sees("this export")
    folder = visitor.unzipped(tmp_path)
    names = ["README.txt", "changes.csv", "deaths.csv", "probbase.csv", "report.html"]
    assert sorted(path.name for path in folder.iterdir()) == names
    assert "as confidential" in (folder / "README.txt").read_text()
    log = pd.read_csv(folder / "changes.csv").set_index("decision")
    assert (log.loc["dismiss", "cause"], log.loc["edit", "decided_rate"]) == (first, 0.95)
    (expected,) = vacore.decide(case.review, [entry], "edit", rate=0.95)
    after = vacore.read_probbase(folder / "probbase.csv").to_frame().stack()
    assert after[after != case.table.to_frame().stack()].to_dict() == {entry: expected.value}


def test_a_reversed_year_is_found_in_a_raw_export(server, visit, tmp_path):
    table, export = raw_years()
    vacore.write_probbase(table, tmp_path / "table.csv")
    export.to_csv(tmp_path / "raw.csv", index=False)
    visitor = visit(server)
    visitor.load(tmp_path / "table.csv", tmp_path / "raw.csv")
    visitor.sees("reversed in a group: i147o, year 2022")
    expect(visitor.page.locator(".heatmap-label").get_by_text("✕")).to_have_count(1)
    visitor.click("Treat the answers marked ✕ as missing")
    expect(visitor.page.get_by_text("See the end of this page")).to_have_count(0)
