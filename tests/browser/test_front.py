"""Messages name settings by their labels in the app."""

import pytest

from recapture.browser.front import Pages
from recapture.messages import _, speaking


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("{setting:year_starts}", "the setting “Year starts”"),
        ("{setting:insist=True}", "the setting “Insist”"),
        ("{setting:groups=sex=male,female}", "the setting “Groups” sex=male,female"),
        ("{setting:columns=newly_marked=New}", "the role “newly marked” to New"),
        ("{setting:by=site}", "“group by this” for site"),
        ("{setting:method=leslie}", "the method “leslie”"),
        ("{command:cjs}", "the page “Survival models”"),
    ],
)
def test_labels(message, shown):
    with speaking(front=Pages()):
        assert _(message) == shown
