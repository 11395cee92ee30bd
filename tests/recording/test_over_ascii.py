"""Diagnosis at 9600 baud, where each point takes a request of its own."""

import pytest


@pytest.fixture
def demo(flight):
    return lambda switches="": flight(
        target=f"demo?baud=9600{switches}", watch="", protocol="ascii"
    )


def test_with_no_baseline_what_moves_is_read_quickly_once_the_machine_works(demo):
    (run := demo()).run(40)
    periods = run.recording.periods
    assert periods["I5"] < 0.5 < periods["I30"]


def test_with_no_baseline_all_inputs_of_a_machine_that_stands_are_read_alike(demo):
    (run := demo("&jam=sensor")).run(40)
    periods = run.recording.periods
    assert periods["I5"] == pytest.approx(periods["I12"], rel=0.3)
