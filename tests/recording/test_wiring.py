from ctcterm.model.address import Address
from ctcterm.recording.wiring import probably_wired


def points(text):
    return [Address(name[0], (int(name[1:]),)) for name in text.split()]


def test_what_is_on_comes_first_then_the_gaps_then_two_terminals_beyond():
    still = points("I1 I3 I5 I6 I7 O2 O3 O4")
    found = probably_wired(still, in_use=points("I2 I4 O1"), on=points("I3"))
    assert found == points("I3 I1 I5 O2 I6 O3")


def test_a_point_that_is_on_shows_that_the_terminals_below_it_may_be_wired():
    found = probably_wired(points("I1 I20 I21 I30"), in_use=[], on=points("I21"))
    assert found == points("I21 I1 I20")
