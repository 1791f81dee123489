"""In Chromium: whole pieces of work, by clicks alone."""

import re

import openpyxl
import pandas as pd
import pytest
from clicking import button, cell, link, save, says, settle, type_in
from field_surveys import fish_by_fish
from playwright.sync_api import expect
from support import values

import recapture as rc


def french_workbook(path):
    fish = fish_by_fish(species=("truite", "saumon", "chabot"), name="Ruisseau {}")
    fish.columns = ["Rivière", "Station", "Date", "Surface (m²)", "Espèce", "Passage", "Taille (mm)", "Poids (g)"]
    with pd.ExcelWriter(path, engine="openpyxl") as book:
        fish.drop(columns=["Rivière", "Surface (m²)"]).to_excel(book, sheet_name="Captures", index=False, startrow=2)
        book.sheets["Captures"]["A1"] = "Pêches électriques 2024"
        fish[["Station", "Rivière", "Surface (m²)"]].drop_duplicates().to_excel(
            book, sheet_name="Stations", index=False
        )
    return path


def test_a_french_workbook_of_40_sites_to_a_printed_report(page, tmp_path):
    path = french_workbook(tmp_path / "pêches.xlsx")
    page.set_input_files("#upload", path)
    button(page, "Captures").click()
    page.locator(".suggested").get_by_role("button", name="Survey of many sites").click()
    button(page, "Stations").click()
    expected = rc.survey(path, sheet="Captures", sites_sheet="Stations").get("mean_density", **{"Espèce": "truite"})
    expect(page.locator("#table-0")).to_contain_text(f"{100 * expected.estimate:.1f} (")
    settle(page)
    for part in (".rc-answer", "#table-0", "#figures img", "#save"):
        expect(page.locator(part).first).to_be_in_viewport()

    page.locator("#table-1").get_by_role("searchbox").fill("ruisseau 40")
    expect(page.locator("#table-1 tbody tr").last).to_contain_text("Ruisseau 40")
    page.context.add_init_script("window.print = () => { window.printed = true }")
    with page.expect_popup() as opening:
        page.click("#print")
    report = opening.value
    expect(report.locator("body")).to_contain_text("40 sites fished")
    report.wait_for_function("window.printed")
    assert 3 <= len(re.findall(rb"/Type\s*/Page\b", report.pdf(prefer_css_page_size=True))) <= 6


def test_a_typed_jolly_seber_table_corrected_and_reopened(page, app, tmp_path):
    page.click("#start-jolly-seber")
    cell(page, "Caught, marked or not, row 1").focus()
    type_in(page, [85, 77, "", 2, 107, 105, 700, 3, 42, 40, 2, 4])
    for row, cells in ((4, [33, 28, 0, 3, 0]), (5, [128, 124, 2, 6, 8, 4])):
        page.click("#add-row")
        expect(cell(page, f"Caught, marked or not, row {row}")).to_be_focused()
        type_in(page, cells)
    expect(page.locator(".cell[aria-invalid=true]").first).to_be_visible()
    cell(page, "Last caught at 1, row 2").fill("7")
    says(page, "range from 427 to 1,265")
    expect(page.locator(".cell[aria-invalid=true]")).to_have_count(0)
    page.keyboard.press("Control+z")
    expect(cell(page, "Last caught at 1, row 2")).to_have_value("700")
    page.click("#redo")
    page.fill("#name", "Five days")
    page.keyboard.press("Enter")
    expect(page).to_have_title("Five days - recapture")
    assert values(rc.jolly_seber(save(page, "jol", tmp_path))) == pytest.approx([600.8, 427, 1265], abs=0.05)
    sent = save(page, "study", tmp_path)

    app.stop()
    app.start()
    page.goto(app.address)
    link(page, "Five days").click()
    expect(page.locator("#results")).to_contain_text("601*")
    page.select_option("#analysis", "schnabel")
    says(page, "About")
    link(page, "New study").click()
    expect(page.locator("#start-removal")).to_be_visible()
    page.set_input_files("#upload", sent)
    expect(page.locator("#name")).to_have_value("Five days (2)")
    says(page, "range from 427 to 1,265")


def test_a_mark_file_with_two_groups_to_ranked_models_and_their_fit(page, file):
    counts = pd.crosstab(*(rc.example("birds")[name] for name in ("ch", "sex"))) * 3
    path = file("".join(f"{history} {females} {males};\n" for history, females, males in counts.itertuples()), "a.inp")
    page.set_input_files("#upload", path)
    button(page, "The frequencies of 2 groups").click()
    button(page, "Survival models").click()
    page.click("#tab-models")
    expect(page.locator("#formula-survival-0").get_by_label("group", exact=True)).to_be_visible()
    page.click("#starter-set")
    expect(page.locator("#ranking tbody tr")).to_have_count(8)
    page.click("#add-formula-capture")
    page.locator("#formula-capture-2").get_by_label("group", exact=True).check()
    expect(cell(page, "Capture, formula 3")).to_have_value("~group")
    expect(page.locator("#ranking tbody tr")).to_have_count(12)
    page.click("#check-fit")
    expect(page.locator("#fit")).to_contain_text("3.SR")
    page.click("#use-c-hat")
    expect(page.locator("#ranking")).to_contain_text("QAICc")

    formulas = {"survival": ["~1", "~time", "~group", "~group + time"], "capture": ["~1", "~time", "~group"]}
    best = rc.cjs(path, groups="group=a,b", c_hat="gof", **formulas).models.iloc[0]
    expect(page.locator("#ranking tbody tr").first).to_contain_text(f"{best['aicc']:,.2f}")


def test_redon_typed_corrected_and_saved(page, tmp_path):
    page.click("#start-removal")
    cell(page, "Site, row 1").focus()
    type_in(page, ["<b>Redon</b>", "1983-11-09", "trout", 728, 40, -18, 7])
    wrong = cell(page, "Pass 2, row 1")
    expect(wrong).to_have_attribute("aria-invalid", "true")
    says(page, "-18 is negative")
    wrong.fill("18")
    says(page, "About 69 trout; 95% interval 65 to 83.")
    expect(page.locator("#answer")).to_contain_text("Zippin")
    page.click("#tab-settings")
    page.get_by_label("Confidence level").fill("0,8")
    page.keyboard.press("Tab")
    says(page, "80% interval")

    data = save(page, "data", tmp_path)
    assert data.read_text() == "site,date,species,area,pass1,pass2,pass3\n<b>Redon</b>,1983-11-09,trout,728,40,18,7\n"
    assert "&lt;b&gt;Redon" in save(page, "html", tmp_path).read_text("utf-8")
    assert 69 in [own.value for own in openpyxl.load_workbook(save(page, "xlsx", tmp_path))["Results"][2]]
    page.click("#tab-data")
    page.set_input_files("#upload", data)
    says(page, "95% interval 65 to 83.")
    expect(cell(page, "Area (m²), row 1")).to_have_value("728")


def test_arnasons_18_counts(page, tmp_path):
    page.click("#start-two-zone")
    page.get_by_label("All caught in zone A in the first sample").focus()
    type_in(page, [193, 228, 85, 31, 7, 176, 8, 64, 84, 9, 18, 12, 11, 144, 9, 9, 33, 42])
    says(page, "421 animals at the start. Zone B held about 565")
    saved = save(page, "mig", tmp_path)
    assert values(rc.two_zone(saved)) == values(rc.two_zone(rc.example("two-zones")))
    page.set_input_files("#upload", saved)
    expect(page.locator("#tab-answer")).to_have_attribute("aria-current", "page")
    expect(page.get_by_label("(m23BB)")).to_have_value("42")
