from recapture.cli.front import CommandLine
from recapture.messages import speaking
from recapture.notes import Wording


def test_a_note_names_settings_as_the_front_does_and_agrees_with_its_count():
    note = Wording("gap", "gap", "{gaps:,} gaps: give {setting:by}.", one="A gap: give {setting:by}.", count="gaps")
    assert note.say(gaps=1200) == "1,200 gaps: give by=."
    with speaking(front=CommandLine()):
        assert note.say(gaps=1) == "A gap: give --by."
