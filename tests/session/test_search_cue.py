import pytest

from ctcterm.model.errors import NoAnswer
from ctcterm.model.options import Options
from ctcterm.session.search_cue import SearchCue
from ctcterm.session.settings import load_settings


def test_the_machines_are_read_once_and_every_retry_leaves_the_port_to_the_search(monkeypatch):
    looks = []

    def remembered_ways(options):
        looks.append(options)
        return [Options("COM77", device="deltamax")]

    monkeypatch.setattr("ctcterm.session.search_cue.remembered_ways", remembered_ways)
    settings = load_settings("COM77", {})
    cue = SearchCue(settings, settings.opener.engine(), wanted=True)
    for _ in range(2):
        with pytest.raises(NoAnswer, match="here last"):
            cue.before_connecting()
    assert len(looks) == 1
