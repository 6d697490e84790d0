"""The page shows inspected, changed and unread code."""

from tests.inspecting import CART, TAX, THE_TOTAL


def test_the_map_and_the_source_show_what_is_read(inspected, report, visit):
    inspected.defect(THE_TOTAL, 4, "<img src=x> divides by zero")
    inspected.clean()
    inspected.edit(TAX, "not in", "in", "Turn the check")
    page = visit(report(inspected.repo, "--inspections", inspected.folder))
    assert "1 of 3 functions is inspected" in page.inner_text("#verdicts")

    def bar(path):
        parts = page.locator(f'#treemap a[title^="{path}"] .reading i').all()
        return {p.get_attribute("class"): p.evaluate("p => p.style.flexGrow") for p in parts}

    assert (bar(CART), bar(TAX)) == ({"inspected": "6", "unread": "6"}, {"changed": "5"})
    page.click("#defects a")
    page.wait_for_selector("#line-4.inspected[aria-selected]")
    assert "<img src=x> divides by zero" in page.inner_text("#details")
    assert page.locator(".line.inspected").count() == 6
