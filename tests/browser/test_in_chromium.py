"""In Chromium: the sheet, and every page at every size."""

from axe_playwright_python.sync_playwright import Axe
from clicking import button, cell, link, says, settle
from playwright.sync_api import expect

from recapture.catalogue.analyses import ANALYSES

PASTE = """(cell, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text", text);
    cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
}"""


def test_an_untidy_file_with_roles_changed_from_the_menus(page, file):
    content = (
        "Pêche 2021;;;;;\r\n\r\nStation;Espèce;Taille du site;P1;P2;P3\r\nPré"
        " ;TRF;728,0;40;18;7\r\nBief;CHA;100;9;x;1\r\n"
    )
    page.set_input_files("#upload", file(content.encode("cp1252"), "pêche.csv"))
    page.click("#choose-removal")
    button(page, "Show the cell").click()
    expect(cell(page, "P2, row 5")).to_be_focused()
    expect(page.locator("#verdict .rc-answer").first).to_be_in_viewport(ratio=1)
    cell(page, "P2, row 5").fill("4")
    says(page, "About 14 CHA")
    page.click("#roles summary")
    cell(page.locator("#roles"), "Taille du site").select_option("area")
    expect(page.locator("#results")).to_contain_text("9.48")
    cell(page.locator("#roles"), "Station").select_option("group")
    expect(page.locator("#notes")).to_contain_text("--by Station")
    cell(page.locator("#roles"), "P3").select_option("")
    expect(page.locator("#notes")).to_contain_text('"catch=P1,P2"')


def test_thousands_of_rows_are_paged_sorted_and_filtered(page):
    page.click("#paste summary")
    text = "site\tp1\tp2\n" + "".join(f"s{i}\t{50 + i}\t{-1 if i == 3000 else 10}\n" for i in range(6000))
    page.locator("#pasted").evaluate("(field, text) => { field.value = text }", text)
    page.click("#use-pasted")
    page.click("#choose-removal")
    says(page, "6,000 groups")
    button(page, "Show the cell").click()
    expect(cell(page, "p2, row 3002")).to_be_focused()
    assert page.locator(".cell").count() == 75
    page.keyboard.press("ArrowUp")
    expect(cell(page, "p2, row 3001")).to_be_focused()

    for first in ("s0", "s5999"):
        page.locator(".sheet").get_by_role("button", name="p1").click()
        expect(page.locator(".cell").first).to_have_value(first)
    page.fill("#sheet-filter", "s424")
    expect(page.locator(".cell").first).to_have_value("s4249")
    page.locator(".cell").first.evaluate(PASTE, "a\nb")
    expect(page.locator("#message")).to_contain_text("rows that you cannot see")
    page.fill("#find-row", "5000")
    page.keyboard.press("Enter")
    expect(cell(page, "site, row 5000")).to_be_focused()

    page.click("#tab-answer")
    page.click("#table-0-last")
    expect(page.locator("#table-0 tbody tr").last).to_contain_text("s5999")


def test_arrow_keys_and_a_pasted_block(page):
    page.click("#start-removal")
    cell(page, "Pass 1, row 1").evaluate(PASTE, "124\t61\t35\t14\r\n")
    says(page, "About 249")
    cell(page, "Area (m²), row 1").focus()
    for key, reached in (
        ("Right", "Pass 1, row 1"),
        ("Right", "Pass 2, row 1"),
        ("Down", "Pass 2, row 2"),
        ("Left", "Pass 1, row 2"),
    ):
        page.keyboard.press(f"Arrow{key}")
        expect(cell(page, reached)).to_be_focused()
    for key in ("1", "3", "ArrowLeft", "2"):
        page.keyboard.press(key)
    expect(cell(page, "Pass 1, row 2")).to_have_value("123")
    page.keyboard.press("Control+Delete")
    expect(cell(page, "Pass 1, row 2")).to_have_count(0)


def fits_a_phone(page):
    page.set_viewport_size({"width": 375, "height": 700})
    fits = page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    page.set_viewport_size({"width": 1366, "height": 768})
    return fits


def test_every_example_shows_its_answer_at_once_and_fits_a_phone(page):
    for name in ANALYSES:
        link(page, "New study").click()
        page.click(f"#example-{name}")
        settle(page)
        for part in (".rc-answer", "#save", "#tab-data"):
            expect(page.locator(part)).to_be_in_viewport(ratio=1)
        expect(page.locator("#results tbody tr").first).to_be_in_viewport()
        for tab in page.locator("#tabs a").all():
            tab.click()
            assert fits_a_phone(page), (name, page.url)


def test_axe_finds_nothing_serious(page, file):
    def check():
        found = Axe().run(page).response["violations"]
        serious = [own for own in found if own["impact"] in ("serious", "critical")]
        assert [(own["id"], own["nodes"][0]["html"]) for own in serious] == [], page.url
        assert fits_a_phone(page), page.url

    expect(page.locator("#start-removal")).to_be_visible()
    check()
    page.set_input_files("#upload", file("site,p1,p2\nAsh,40,18\nElm,-3,1\nOak,9,\n"))
    expect(page.locator(".suggested")).to_be_visible()
    check()
    for start in ("#choose-removal", "#example-cjs", "#example-two-zone"):
        page.click(start)
        settle(page)
        for tab in page.locator("#tabs a").all():
            tab.click()
            check()
        page.click("#save summary")
        check()
        link(page, "New study").click()
    link(page, "My studies").click()
    button(page, "Delete").first.click()
    expect(page.locator("#bin")).to_be_visible()
    check()
    link(page, "Plan a study").click()
    expect(page.locator("#results table")).to_be_visible()
    check()


def test_plan(page):
    link(page, "Plan a study").click()
    page.get_by_label("Abundance").fill("80")
    page.get_by_label("Capture").fill("0,4")
    expect(page.locator("#results")).to_contain_text("Make 4 passes")
    page.get_by_label("The study").select_option("two-sample")
    expect(page.locator("#results")).to_contain_text("Mark ")


def test_a_file_past_the_cap_is_refused(page, file):
    page.set_input_files("#upload", file(b"1" * 25_000_001))
    expect(page.locator("#message")).to_contain_text("25 MB")
    link(page, "My studies").click()
    expect(page.locator("#kept")).to_contain_text("none yet")
