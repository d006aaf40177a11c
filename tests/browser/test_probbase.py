"""The keeper of a table, on the Probbase page."""

import re

import numpy as np
import pandas as pd

import vacore
from tests.making import ABSENT, far_case, rows_of
from vacore.curation.editing import NEUTRAL
from vacore.model.grades import FIFTEEN


def type_in(visitor, label, text):
    box = visitor.page.get_by_role("textbox", name=label)
    box.fill(text)
    box.blur()
    visitor.settle()


def test_the_2022_table_alone_is_edited_and_exported_after_a_restart(
    shared, server, restart, visit, tmp_path
):
    visitor, file = visit(server), shared / "public/who2022/probbase2022.csv"
    visitor.upload("Probbase", file)
    visitor.go("Probbase")
    type_in(visitor, "Your name", "Keeper")
    type_in(visitor, "Search", "i114o b_1101")
    visitor.sees("Chance of Yes: N (0%)")
    visitor.pick("New grade", "A (80%)")
    visitor.press("Change 1 entry")
    visitor.sees("Decisions are saved")
    server.kill()
    restart()
    visitor.arrive()
    visitor.sees("you need no other file")
    visitor.press("Resume")
    visitor.sees("1 entry changed")
    visitor.click("Export")
    exported = visitor.download("Table, CSV", tmp_path)
    old, new = (np.array(rows_of(path.read_bytes())) for path in (file, exported))
    assert [(old[k, 0], old[0, j], new[k, j]) for k, j in np.argwhere(old != new)] == [
        ("i114o", "b_1101", "A")
    ]
    log = pd.read_csv(visitor.download("Change log", tmp_path))
    assert log[["old", "value", "reviewer"]].to_numpy().tolist() == [[0, 0.8, "Keeper"]]


def test_a_new_questions_row_is_drafted_and_decided(server, visit, tmp_path):
    case = far_case()
    frame = case.truth.to_frame().drop("Cough")
    letters = pd.DataFrame(FIFTEEN.letters(frame), *frame.axes)
    letters.assign(wording="").to_csv(tmp_path / "table.csv")
    case.deaths.to_frame().to_csv(tmp_path / "deaths.csv", index=False)
    visitor = visit(server)
    visitor.load(tmp_path / "table.csv", tmp_path / "deaths.csv")
    visitor.go("Probbase")
    visitor.click("Fill in")
    visitor.click("Add a question")
    type_in(visitor, "Its wording", "Any cough?")
    visitor.press("Add its row")
    visitor.press("Draft 16 entries")
    visitor.sees("0 entries changed, 16 unknown")
    visitor.click_row(0)
    visitor.press("Take 1 draft")
    visitor.click_row(1)
    visitor.pick("New grade", "E (")
    visitor.press("Change 1 entry")
    visitor.sees("2 entries changed, 14 unknown")
    visitor.press(re.compile(r"Take the \d+ undecided drafts"))
    visitor.press(re.compile(r"Take the \d+ undecided neutral"))
    visitor.click("Export")
    table = vacore.read_probbase(visitor.download("Table, CSV", tmp_path))
    log = pd.read_csv(visitor.download("Change log", tmp_path)).set_index("cause")
    assert table.question_labels[-1] == "Any cough?"
    assert (table.values[:-1] == FIFTEEN.nearest(frame)).all()
    assert table.to_frame().loc["Cough"].to_dict() == log["value"].to_dict()
    assert log["value"].iloc[1] == 1e-5
    assert set(ABSENT) <= set(log.index[log["note"] == NEUTRAL])
    drafted = log.loc[log["note"] == "Drafted by counting.", "value"]
    assert (drafted - case.truth.to_frame().loc["Cough"]).abs().mean() < 0.1
