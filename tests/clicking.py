"""What a user does in Chromium."""

from playwright.sync_api import expect


def type_in(page, cells):
    """Type into consecutive cells from the one that has the focus, with the keyboard alone."""
    for cell in cells:
        page.keyboard.type(str(cell))
        page.keyboard.press("Tab")


def save(page, kind, folder):
    page.click("#save summary")
    with page.expect_download() as waiting:
        page.click(f"#save-{kind}")
    waiting.value.save_as(path := folder / waiting.value.suggested_filename)
    return path


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def link(page, name):
    return page.get_by_role("link", name=name, exact=True)


def cell(page, name):
    return page.get_by_label(name, exact=True)


def says(page, words):
    expect(page.locator("#verdict")).to_contain_text(words)


def settle(page):
    """Wait until the answer and its figure are there, and all work has ended."""
    expect(page.locator("#figures img").first).to_be_attached()
    expect(page.locator("#busy")).to_have_attribute("hidden", "")
