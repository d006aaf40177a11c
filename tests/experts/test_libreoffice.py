"""A workbook that a real spreadsheet program has opened, filled in and saved."""

import shutil
import subprocess
import zipfile
from dataclasses import replace
from xml.sax.saxutils import escape

import openpyxl
import pytest

import vacore
from tests.making import pairs
from vacore.experts.opinions import read_workbooks
from vacore.experts.workbook import workbook_bytes
from vacore.io.lists import ITS_DEATHS

# EnterString is what the program does when someone types in a cell and presses Enter.
MACRO = """
Sub Send(book, command, argument, value)
  Dim given(0) As New com.sun.star.beans.PropertyValue
  given(0).Name = argument : given(0).Value = value
  helper = createUnoService("com.sun.star.frame.DispatchHelper")
  helper.executeDispatch(book.CurrentController.Frame, command, "", 0, given())
End Sub
Sub Enter(book, cell, text)
  Send(book, ".uno:GoToCell", "ToPoint", cell)
  Send(book, ".uno:EnterString", "StringName", text)
End Sub
Sub Keep(book, address, form)
  Dim given(0) As New com.sun.star.beans.PropertyValue
  given(0).Name = "FilterName" : given(0).Value = form
  book.storeToURL(address, given())
End Sub
Sub Main
  book = StarDesktop.loadComponentFromURL("{folder}/sent.xlsx", "_blank", 0, Array())
  {typing}
  Keep(book, "{folder}/back.xlsx", "Calc MS Excel 2007 XML")
  Keep(book, "{folder}/back.ods", "calc8")
  Keep(book, "{folder}/back.xls", "MS Excel 97")
  book.close(True)
End Sub
"""
NOTE = "=1+1, très rare"


def fill_in(folder, cells):
    """Types in sent.xlsx, by (sheet, row, heading), and saves it in three formats."""
    book = openpyxl.load_workbook(folder / "sent.xlsx")
    letters = {(s.title, c.value): c.column_letter for s in book for c in s[1]}
    typing = "\n".join(
        f'Enter(book, "${sheet}.{letters[sheet, name]}{row}", "{text}")'
        for (sheet, row, name), text in cells.items()
    )
    office = ["soffice", f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless"]
    subprocess.run([*office, "--terminate_after_init"], check=True, timeout=120)
    (folder / "profile/user/basic/Standard/Module1.xba").write_text(
        '<?xml version="1.0" encoding="UTF-8"?><script:module script:name="Module1" '
        'xmlns:script="http://openoffice.org/2000/script" script:language="StarBasic">'
        f"{escape(MACRO.format(folder=folder.as_uri(), typing=typing))}</script:module>",
        "utf-8",
    )
    subprocess.run([*office, "macro:///Standard.Module1.Main"], check=True, timeout=120)


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice's soffice on PATH")
def test_what_was_typed_in_libreoffice_is_read_rightly(example_review, tmp_path):
    review, found = example_review, pairs(example_review.findings)
    earlier = vacore.Decisions().add(vacore.decide(review, found[4:5], "accept", reviewer="R0"))
    earlier = earlier.add(vacore.decide(review, found[5:6], "edit", 1 / 3, "Two\nlines."))
    earlier = earlier.noted(found[6], "Ask the nurse.")
    (tmp_path / "sent.xlsx").write_bytes(workbook_bytes(review, earlier))
    cells = {
        ("Entries", 2, "value"): "30%",
        ("Entries", 3, "decision"): "edit",
        ("Entries", 3, "value"): "A-",
        ("Entries", 4, "decision"): "reject",
        ("Entries", 4, "note"): NOTE,
        ("Entries", 5, "decision"): "accept",
        ("Causes", 2, "decision"): "keep",
        ("Causes", 2, "reviewer"): "R1",
    }
    fill_in(tmp_path, cells)
    with zipfile.ZipFile(tmp_path / "back.xlsx") as saved:
        assert b"LibreOffice" in saved.read("docProps/app.xml")
    (by_rate,) = vacore.decide(review, found[:1], "edit", rate=0.3)
    (accepted,) = vacore.decide(review, found[3:4], "accept")
    other = replace(review, answers_digest="other answers", interviews_digest="other deaths")
    for name in ("back.xlsx", "back.ods", "back.xls"):
        (book,) = read_workbooks([tmp_path / name], review, earlier)
        assert [(o.finding, o.action, o.value, o.rate, o.note) for o in book.opinions] == [
            (found[0], "edit", pytest.approx(by_rate.value), 0.3, ""),
            (found[1], "edit", 0.2, None, ""),
            (found[2], "reject", None, None, NOTE),
            (found[3], "accept", pytest.approx(accepted.value), None, ""),
            ((ITS_DEATHS, found[0][1]), "confirm", None, None, ""),
        ]
        assert {opinion.reviewer for opinion in book.opinions} == {"R1"}
        assert not book.is_foreign
        assert read_workbooks([tmp_path / name], other, earlier)[0].is_foreign
