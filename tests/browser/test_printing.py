"""Reports as Chromium prints them."""

import re

import pytest
from field_surveys import SPECIES, fish_by_fish

import recapture as rc
from recapture.reports.page import report_html

# In pixels, of 96 to the inch: an A4 page inside the narrowest margins of a report.
WIDTH, HEIGHT = round((210 - 30) / 25.4 * 96), round((297 - 27) / 25.4 * 96)
LONG_NAME = "Αώος-Βοϊδομάτης, κατάντη της γέφυρας {}"
BROKEN = """pattern => {
    const broken = [], walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    let seen = 0;
    while (walker.nextNode()) {
        for (const match of walker.currentNode.data.matchAll(new RegExp(pattern, "g"))) {
            const range = document.createRange();
            range.setStart(walker.currentNode, match.index);
            range.setEnd(walker.currentNode, match.index + match[0].length);
            seen += 1;
            if (new Set([...range.getClientRects()].map(box => box.top)).size > 1) broken.push(match[0]);
        }
    }
    return [seen, broken];
}"""


@pytest.fixture
def on_a4(browser):
    page = browser.new_page(viewport={"width": WIDTH, "height": HEIGHT})
    page.emulate_media(media="print")

    def show(result):
        page.set_content(report_html(result._outcome))
        return page

    yield show
    page.close()


def page_count(page):
    return len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4")))


def test_forty_sites_by_three_species_print_on_six_pages_and_answer_on_the_first(on_a4):
    page = on_a4(rc.survey(fish_by_fish(40)))
    assert 3 <= page_count(page) <= 6
    for part in (page.locator("table", has_text="Density, per 100 m² (95%"), page.locator("img").first):
        box = part.bounding_box()
        assert box["y"] + box["height"] < HEIGHT
    assert "--" not in page.inner_text("body") and "recapture survey" not in page.inner_text("body")


@pytest.mark.parametrize(("name", "size_classes"), [(LONG_NAME, None), ("Mill Beck {}", [100])])
def test_long_names_or_size_classes_still_fit_six_pages(on_a4, name, size_classes):
    assert page_count(on_a4(rc.survey(fish_by_fish(40, name=name), size_classes=size_classes))) <= 6


@pytest.mark.parametrize(("analysis", "options"), [(rc.survey, {}), (rc.removal, {"by": "site,date,species"})])
def test_no_name_or_date_breaks_and_nothing_runs_off_the_page(on_a4, analysis, options):
    page = on_a4(analysis(fish_by_fish(12, name=LONG_NAME), **options))
    seen, broken = page.evaluate(BROKEN, "|".join([LONG_NAME.format(r"\d+"), r"\d{4}-\d\d-\d\d", *SPECIES]))
    assert seen > 50 and broken == []
    assert page.evaluate("document.documentElement.scrollWidth") <= WIDTH
