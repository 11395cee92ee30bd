from unittest.mock import Mock

import pytest

from ctcterm.tui.dialogs.talk import Talk


@pytest.mark.parametrize("padding", range(135, 150))
def test_a_message_that_news_joins_is_cut_visibly_and_between_words(padding):
    talk, lead = Talk(Mock()), "X" * padding
    talk.alarm(f"{lead} 123456789012345 bar")
    talk.note("saved")
    assert talk.message()[0] == f"{lead} … Saved"


def test_a_short_one_is_kept_whole():
    talk = Talk(Mock())
    talk.alarm("O2 is on")
    talk.note("saved")
    assert talk.message()[0] == "O2 is on. Saved"
