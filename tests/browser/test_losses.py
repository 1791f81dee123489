"""In Chromium: each way in which work could be lost, and stopping long work."""

import json
from urllib.parse import urlsplit

import pytest
from clicking import button, cell, link, says, settle
from playwright.sync_api import expect

THREE_SITES = "site,p1,p2\nAsh,40,18\nElm,30,10\nOak,20,5\n"


def opened(page, path, command="removal"):
    page.set_input_files("#upload", path)
    page.click(f"#choose-{command}")
    page.click("#tab-data")


def stale_copy(page, address):
    """A second tab on the same study, which does not hear of changes until it makes one."""
    other = page.context.new_page()
    other.route("**/step?*", lambda route: route.fulfill(json={}))
    other.goto(f"{address}#{urlsplit(page.url).fragment}")
    settle(other)
    return other


@pytest.mark.parametrize("server", ["app", "second_app"])
def test_a_stale_edit_goes_to_its_own_row_or_is_refused(page, file, request, server):
    opened(page, file(THREE_SITES))
    other = stale_copy(page, request.getfixturevalue(server).address)
    button(page, "Remove row 2").click()
    says(page, "2 groups")
    cell(other, "p1, row 3").fill("33")
    expect(cell(other, "site, row 2")).to_have_count(0)
    expect(cell(other, "p1, row 3")).to_be_focused()
    page.bring_to_front()
    expect(cell(page, "p1, row 3")).to_have_value("33")
    expect(cell(page, "p1, row 4")).to_have_value("20")

    button(page, "Remove row 3").click()
    expect(cell(page, "site, row 3")).to_have_count(0)
    cell(other, "p2, row 3").fill("12")
    expect(other.locator("#message")).to_contain_text("'12' was not saved")
    assert [own.input_value() for own in other.locator(".cell").all()] == ["Oak", "20", "5"]


def test_a_double_click_removes_one_row(page, file):
    opened(page, file(THREE_SITES))
    settle(page)
    button(page, "Remove row 2").click()
    says(page, "2 groups")
    page.mouse.down(click_count=2)
    page.mouse.up(click_count=2)
    cell(page, "site, row 4").fill("Yew")
    says(page, "Yew")
    expect(cell(page, "site, row 3")).to_have_value("Elm")


def test_a_typed_table_outlives_files_and_examples(page, file):
    page.click("#start-removal")
    cell(page, "Site, row 1").fill("Typed")
    for name in ("first", "second"):
        page.click("#tab-data")
        page.set_input_files("#upload", file(THREE_SITES, f"{name}.csv"))
        expect(page.locator("#name")).to_have_value(name)
    link(page, "New study").click()
    page.click("#example-removal")
    says(page, "About")
    link(page, "My studies").click()
    expect(page.locator("#kept li")).to_have_count(4)
    page.locator("#kept li").last.get_by_role("button", name="Delete").click()
    button(page, "Bring back").click()
    expect(page.locator("#kept li")).to_have_count(4)
    page.locator("#kept li").last.get_by_role("link").click()
    expect(cell(page, "Site, row 1")).to_have_value("Typed")


def test_typing_is_kept_through_a_reload_and_while_the_app_is_down(page, app):
    page.click("#start-removal")
    cell(page, "Pass 1, row 1").fill("40")
    page.reload()
    expect(cell(page, "Pass 1, row 1")).to_have_value("40")
    app.stop()
    cell(page, "Pass 2, row 1").press_sequentially("18", delay=400)
    cell(page, "Pass 3, row 1").fill("7")
    expect(page.locator("#message")).to_contain_text("has stopped")
    app.start(urlsplit(app.address).port)
    page.context.new_page().goto(app.address)
    says(page, "About 69")
    expect(page.locator("#notice")).to_be_hidden()


def test_pasted_cells_and_formulas_are_kept_while_the_app_is_down(page, app):
    page.click("#start-removal")
    cell(page, "Pass 1, row 1").focus()
    models = page.context.new_page()
    models.goto(app.address)
    models.click("#example-cjs")
    models.click("#tab-models")
    settle(models)
    app.stop()
    cell(page, "Pass 1, row 1").evaluate(
        """cell => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text", "40\\t18\\t7");
            cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
        }"""
    )
    page.click("#add-row", click_count=3)
    models.fill("#formula-survival-0 .code", "~time")
    models.locator("#formula-capture-0").get_by_label("each occasion").check()
    expect(page.locator("#message")).to_contain_text("has stopped")
    app.start(urlsplit(app.address).port)
    expect(page.locator("#message")).to_contain_text("open the address that it printed")
    page.context.new_page().goto(app.address)
    says(page, "About 69")
    expect(page.locator(".sheet tbody tr")).to_have_count(3)
    expect(models.locator("#formula-capture-0 .code")).to_have_value("~time")
    expect(models.locator("#formula-survival-0").get_by_label("each occasion")).to_be_checked()


def test_version_1_drafts_are_at_their_routes(page, app):
    app.stop()
    for name, catch in (("removal", "40"), ("removal.earlier", "102")):
        draft = {"command": "removal", "header": ["site", "p1", "p2", "p3"], "rows": [["Rédon", catch, "18", "7"]]}
        stored = {"version": 1, "draft": draft | {"lines": [2], "source": "old.csv"}}
        (app.folder / f"{name}.json").write_text(json.dumps(stored))
    app.start()
    page.goto(app.address + "#removal")
    says(page, "65 to 83")
    link(page, "My studies").click()
    page.locator("#kept li", has=page.locator("[value='old, earlier']")).get_by_role("link").click()
    expect(cell(page, "p1, row 2")).to_have_value("102")
    page.goto(app.address.partition("?")[0] + "#plan")
    expect(page.locator("#results")).to_contain_text("passes")


def test_long_work_shows_progress_and_is_cancelled(page):
    page.click("#example-cjs")
    page.click("#tab-models")
    settle(page)
    for name, value in (("replicates", "100000"), ("c_hat", "bootstrap")):
        page.fill(f"#setting-{name}", value)
        page.keyboard.press("Enter")
    expect(page.locator("#progress-words")).to_contain_text(" of ")
    page.click("#tab-data")
    page.click("#sheet-next")
    expect(page.locator("#sheet-pager")).to_contain_text("26 to 50")
    page.click("#cancel")
    says(page, "was stopped")
    expect(page.locator("#results")).to_be_empty()
    page.click("#undo")
    says(page, "Survival was about")
