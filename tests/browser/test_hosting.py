from dataclasses import replace

import pandas as pd
from playwright.sync_api import expect

import vacore
from tests.browser.driving import serving
from tests.making import small_world


def test_several_visitors_each_see_only_their_own(visit, tmp_path):
    with serving(tmp_path / "home", "--hosted") as server:
        visitors = [visit(server) for _ in range(2)]
        for i, visitor in enumerate(visitors):
            # The same file names, sizes and shapes: only the contents differ.
            world = small_world(20, 3, seed=i)
            truth = replace(world.probbase, causes=[f"v{i}{c}" for c in "abc"], cause_labels=())
            (folder := tmp_path / str(i)).mkdir()
            vacore.write_probbase(
                truth.with_changes({("q0", f"v{i}a"): 0.999 * (truth.values[0, 0] < 0.6)}),
                folder / "table.csv",
            )
            vacore.simulate(world, 900).to_frame().drop(columns="true_cause").to_csv(
                folder / "deaths.csv", index=False
            )
            visitor.upload("Probbase", folder / "table.csv")
            visitor.upload("Interviews", folder / "deaths.csv")
        for visitor in visitors:
            visitor.page.get_by_text("See the suspect entries").click()
        for i, visitor in enumerate(visitors):
            visitor.sees("from 900 deaths")
            visitor.click("Desk")
            assert visitor.chosen_entry() == ("q0", f"v{i}a")
            visitor.button("Accept").click()
        for i, visitor in enumerate(visitors):
            visitor.sees("Unsaved decisions")
            assert set(
                pd.read_csv(visitor.download("All entries (private)", tmp_path / str(i)))[
                    "cause"
                ].str[:2]
            ) == {f"v{i}"}

        visitors[0].go("Results")
        visitors[0].click("Single files: report, change log, project file and other formats")
        assert (
            len(
                vacore.open_project(
                    visitors[0].download("Project file (private)", tmp_path)
                ).decisions.latest
            )
            == 1
        )
        visitors[0].sees("Your project file has every decision")
        visitors[1].page.reload()
        visitors[1].sees("needs a probbase and interviews")
        expect(visitors[1].page.get_by_text("Resume")).to_have_count(0)
    assert [path.name for path in server.home.iterdir()] == ["server.log"]


def test_heavy_jobs_queue_and_an_abandoned_one_ends(visit, tmp_path):
    with serving(
        tmp_path / "home", "--hosted", VACORE_JOBS="1", VACORE_ABANDON_SECONDS="5"
    ) as server:
        first, second = visit(server), visit(server, "/demo")
        first.press("Load the example")
        first.go("Set-up")
        first.pick("Method", "Paper's search: pairwise")
        first.pick("Algorithm", "Oracle")
        first.page.get_by_text("See the suspect entries").click()
        first.sees("Searching entry")
        second.button("Plant and search").click()
        second.sees("Waiting for its turn")
        first.page.close()
        second.sees("false flag")  # the first job alone would take several minutes


def test_a_proxied_visitor_is_never_offered_saved_work(server, visit):
    local = visit(server)
    local.press("Load the example")
    local.to_the_desk()
    local.press("Accept")
    visit(server).sees("Resume")
    proxied = visit(server, headers={"X-Forwarded-For": "127.0.0.2"})
    proxied.sees("Load the example")
    expect(proxied.page.get_by_text("Resume")).to_have_count(0)
