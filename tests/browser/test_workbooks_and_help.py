"""What only a browser shows: a page that is redrawn in part, and links."""

import openpyxl
from playwright.sync_api import expect


def test_the_headline_follows_a_workbooks_decisions(server, visit, tmp_path):
    visitor = visit(server)
    visitor.press("Load the example")
    visitor.go("Review")
    visitor.click("Workbooks")
    book = openpyxl.load_workbook(path := visitor.download("Review workbook", tmp_path))
    book["Causes"]["E2"] = "dismiss"
    book.save(path)
    visitor.upload("Filled-in review workbooks", path)
    visitor.press("Add the 1 that one expert decided")
    expect(visitor.page.get_by_text("Withdrawn:")).to_be_visible(timeout=10_000)


def test_a_link_in_the_help_leads_to_its_section_in_the_same_visit(server, visit):
    visitor = visit(server)
    visitor.press("Load the example")
    visitor.go("Help")
    page = visitor.page
    for link, heading in (
        ("#method/5-decide", "5. Decide"),
        ("#accuracy/", "Accuracy"),
        ("#glossary/", "Glossary"),
    ):
        page.locator(f'a[href="{link}"]').first.click(timeout=10_000)
        visitor.settle()
        expect(found := page.get_by_role("heading", name=heading).first).to_be_in_viewport()
        assert 50 < found.bounding_box()["y"] < 150
    assert len(visitor.context.pages) == 1
    visitor.go("Review")
    visitor.sees("from 4,000 deaths")
