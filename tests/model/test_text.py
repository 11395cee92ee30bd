import pytest

from ctcterm.model.sample import from_iso_time, iso_time
from ctcterm.model.text import local_time, over


@pytest.mark.parametrize("seconds", [-1e6, -30.5, 0, 3600, 1_800_000_000.25])
def test_a_time_can_be_told_even_around_1970_which_windows_refuses(seconds):
    assert local_time(seconds).timestamp() == from_iso_time(iso_time(seconds)) == seconds


@pytest.mark.parametrize(
    ("seconds", "told"),
    [(0.999, "0.90 s"), (5.19, "5.1 s"), (9.97, "9.9 s"), (44.7, "44 s"), (166, "2 min")],
)
def test_a_time_whose_beginning_was_not_seen_is_never_rounded_up(seconds, told):
    assert over(seconds) == f"over {told}"
