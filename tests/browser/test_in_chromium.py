import json

import openpyxl
import pytest
from playwright.sync_api import expect
from support import values

import recapture as rc
from recapture.catalogue.analyses import ANALYSES


def type_in(page, cells):
    """Type into consecutive cells from the one that has the focus, with the keyboard alone."""
    for cell in cells:
        page.keyboard.type(str(cell))
        page.keyboard.press("Tab")


def save(page, kind, folder):
    with page.expect_download() as waiting:
        page.click(f"#save-{kind}")
    waiting.value.save_as(path := folder / waiting.value.suggested_filename)
    return path


def test_redon_typed_corrected_kept_saved_and_reopened(page, app, tmp_path):
    page.click("#start-removal")
    page.get_by_label("Site, row 1").focus()
    type_in(page, ["<b>Redon</b>", "1983-11-09", "trout", 728, 40, -18, 7])
    wrong = page.get_by_label("Pass 2, row 1")
    expect(wrong).to_have_attribute("aria-invalid", "true")
    expect(page.locator("#verdict")).to_contain_text("-18 is negative")
    wrong.fill("18")
    answer = "About 69 trout; 95% interval 65 to 83."
    expect(page.locator("#verdict")).to_have_text(answer)
    expect(wrong).to_have_attribute("aria-invalid", "false")
    expect(page.locator("#results")).to_contain_text("recapture removal removal.csv")
    expect(page.locator("#results")).to_contain_text("Zippin")

    page.reload()
    expect(page.locator("#verdict")).to_have_text(answer)
    app.stop()
    app.start()
    page.goto(app.address + "#removal")
    expect(page.get_by_label("Site, row 1")).to_have_value("<b>Redon</b>")

    data = save(page, "data", tmp_path)
    assert data.read_text() == "site,date,species,area,pass1,pass2,pass3\n<b>Redon</b>,1983-11-09,trout,728,40,18,7\n"
    assert "&lt;b&gt;Redon" in save(page, "html", tmp_path).read_text("utf-8")
    assert 69 in [cell.value for cell in openpyxl.load_workbook(save(page, "xlsx", tmp_path))["Results"][2]]
    page.click("#clear")
    expect(page.locator("#verdict")).to_contain_text("as you type")
    page.set_input_files("#upload", data)
    expect(page.locator("#verdict")).to_have_text(answer)
    expect(page.get_by_label("Area (m²), row 1")).to_have_value("728")


def test_arnasons_18_counts(page, tmp_path):
    page.click("#start-two-zone")
    page.get_by_label("All caught in zone A in the first sample").focus()
    type_in(page, [193, 228, 85, 31, 7, 176, 8, 64, 84, 9, 18, 12, 11, 144, 9, 9, 33, 42])
    expect(page.locator("#results")).to_contain_text("0.348")
    expect(page.locator("#verdict")).to_contain_text("421 animals at the start. Zone B held about 565")
    saved = save(page, "mig", tmp_path)
    assert values(rc.two_zone(saved)) == values(rc.two_zone(rc.example("two-zones")))
    page.click("#clear")
    expect(page.get_by_label("(m23BB)")).to_have_value("")
    page.set_input_files("#upload", saved)
    expect(page.get_by_label("(m23BB)")).to_have_value("42")


def test_five_day_triangle_grows_with_the_occasions(page, tmp_path):
    page.click("#start-jolly-seber")
    page.get_by_label("Caught, marked or not, row 1").focus()
    type_in(page, [85, 77, "", 2, 107, 105, 7, 3, 42, 40, 2, 4])
    for row, cells in ((4, [33, 28, 0, 3, 0]), (5, [128, 124, 2, 6, 8, 4])):
        page.click("#add-row")
        expect(page.get_by_label(f"Caught, marked or not, row {row}")).to_be_focused()
        type_in(page, cells)
    expect(page.locator("#verdict")).to_contain_text("range from 427 to 1,265")
    expect(page.locator("#results")).to_contain_text("601*")
    assert values(rc.jolly_seber(save(page, "jol", tmp_path))) == pytest.approx([600.8, 427, 1265], abs=0.05)


def test_untidy_upload_with_roles_changed_from_the_menus(page, file):
    content = (
        "Pêche 2021;;;;;\r\n\r\nStation;Espèce;Taille du site;P1;P2;P3\r\nPré"
        " ;TRF;728,0;40;18;7\r\nBief;CHA;100;9;x;1\r\n"
    )
    page.click("#start-removal")
    page.set_input_files("#upload", file(content.encode("cp1252"), "pêche.csv"))
    expect(page.get_by_label("P2, row 5")).to_have_attribute("aria-invalid", "true")
    page.get_by_label("P2, row 5").fill("4")
    expect(page.locator("#verdict")).to_contain_text("About 14 CHA")
    page.get_by_label("Taille du site", exact=True).select_option("area")
    expect(page.locator("#results")).to_contain_text("9.48")
    page.get_by_label("Station", exact=True).select_option("group")
    expect(page.locator("#results")).to_contain_text("--by Station")
    page.get_by_label("P3", exact=True).select_option("")
    expect(page.locator("#results")).to_contain_text("catch=P1,P2 ")


def test_a_file_that_needs_an_answer_gets_it_on_the_page(page, file):
    page.click("#start-schnabel")
    page.set_input_files("#upload", file("110 4 1;\n011 3 2;\n101 5 0;\n", "a.inp"))
    expect(page.locator("#message")).to_contain_text("“Groups”")
    page.get_by_label("Groups").fill("sex=m,f")
    page.keyboard.press("Enter")
    expect(page.locator("#verdict")).to_contain_text("About")
    expect(page.locator("#message")).to_be_empty()


def test_pasting_thousands_of_rows_and_bringing_back_the_earlier_data(page):
    page.click("#example-removal")
    page.get_by_label("Pass 1, row 1").fill("102")
    expect(page.locator("#verdict")).to_contain_text("About 116")
    page.click("#show-paste")
    text = "site\tp1\tp2\n" + "".join(f"s{i}\t{50 + i % 9}\t{-1 if i == 3000 else 10}\n" for i in range(5000))
    page.locator("#pasted").evaluate("(field, text) => { field.value = text }", text)
    page.click("#use-pasted")
    expect(page.locator("#verdict")).to_contain_text("5,000 groups")
    assert page.locator(".cell").count() == 75
    page.get_by_role("button", name="Show the cell").click()
    expect(page.get_by_label("p2, row 3002")).to_be_focused()
    page.click("#bring-back")
    expect(page.locator("#verdict")).to_contain_text("About 116")


def test_a_block_of_cells_pastes_into_the_form(page):
    page.click("#start-removal")
    paste = """(cell, text) => {
        const clipboardData = new DataTransfer();
        clipboardData.setData("text", text);
        cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
    }"""
    page.get_by_label("Pass 1, row 1").evaluate(paste, "124\t61\t35\t14\r\n")
    expect(page.get_by_label("Pass 4, row 1")).to_have_value("14")
    expect(page.locator("#verdict")).to_contain_text("About 249")


def test_every_example_is_one_click_away_labelled_and_fits_a_tablet(page):
    for name in ANALYSES:
        page.get_by_role("link", name="Choose a study").click()
        page.click(f"#example-{name}")
        expect(page.locator("#results img")).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), name
        unlabelled = (
            "[...document.querySelectorAll('input, select, textarea')].filter(c => !c.labels.length &&"
            " !c.ariaLabel).length"
        )
        assert page.evaluate(unlabelled) == 0, name


def test_plan(page):
    page.get_by_role("link", name="Plan a study").click()
    page.get_by_label("Abundance").fill("80")
    page.get_by_label("Capture").fill("0.4")
    expect(page.locator("#results")).to_contain_text("Make 4 passes")
    page.get_by_label("The study").select_option("two-sample")
    expect(page.locator("#results")).to_contain_text("Mark ")


def test_a_file_past_the_cap_is_refused(page, file, app):
    page.click("#start-removal")
    page.set_input_files("#upload", file(b"1" * 25_000_001))
    expect(page.locator("#message")).to_contain_text("25 MB")
    assert not any(json.loads(path.read_text())["draft"]["source"] for path in app.folder.glob("*.json"))
