import pytest

from ctcterm.model.sample import from_iso_time, iso_time
from ctcterm.model.text import local_time


@pytest.mark.parametrize("seconds", [-1e6, -30.5, 0, 3600, 1_800_000_000.25])
def test_a_time_can_be_told_even_around_1970_which_windows_refuses(seconds):
    assert local_time(seconds).timestamp() == from_iso_time(iso_time(seconds)) == seconds
