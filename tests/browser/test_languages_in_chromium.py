import re

from playwright.sync_api import expect


def test_the_app_follows_the_browser_and_then_its_switch(browser, app):
    context = browser.new_context(locale="fr-CA")
    page = context.new_page()
    page.goto(app.address)
    expect(page.locator("html")).to_have_attribute("lang", "fr")
    page.click("#example-removal")
    expect(page.locator("#results")).to_contain_text(re.compile("Effectif", re.IGNORECASE))
    page.select_option("#language", "el")
    expect(page.locator("html")).to_have_attribute("lang", "el")
    expect(page.locator("#results")).to_contain_text(re.compile("διάστημα", re.IGNORECASE))
    page.select_option("#language", "en")
    expect(page.locator("#results")).to_contain_text("Abundance")
    other = context.new_page()
    other.goto(app.address)
    expect(other.locator("nav").first).to_contain_text("My studies")
    context.close()
