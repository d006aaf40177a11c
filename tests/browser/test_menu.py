from playwright.sync_api import expect


def test_three_pages_are_under_more_and_keep_their_addresses(server, visit):
    visitor = visit(server, "/demo")
    visitor.sees("Plant and search")
    for title in ("Compare", "Sites", "Demo"):
        expect(visitor.page.get_by_test_id("stTopNavLink").filter(has_text=title)).to_have_count(0)
        visitor.go(title)
        expect(visitor.page).to_have_url(f"{server.url}/{title.lower()}")
