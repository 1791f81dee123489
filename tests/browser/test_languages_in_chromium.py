import re

import pytest
from clicking import settle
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


def test_the_language_menu_can_be_read(page):
    ink, paper = page.eval_on_selector(
        "#language", "menu => ['color', 'backgroundColor'].map(name => getComputedStyle(menu)[name])"
    )
    assert ink != paper


@pytest.mark.parametrize("locale", ["fr-FR", "el-GR"])
def test_a_study_fits_a_phone(browser, app, locale):
    context = browser.new_context(locale=locale, viewport={"width": 360, "height": 740})
    page = context.new_page()
    page.goto(app.address)
    page.click("#example-survey")
    settle(page)
    page.eval_on_selector("#draw option", "option => option.textContent += ', a long name'.repeat(6)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    context.close()
