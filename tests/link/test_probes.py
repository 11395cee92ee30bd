from ctcterm.link.tap import Tap


def test_silence_is_an_error_except_to_a_probe():
    tap = Tap()
    with tap.probe():
        tap.timed_out(b"")
    tap.timed_out(b"")
    assert [frame.probe for frame in tap.frames()] == [True, False]
    assert tap.errors == 1


def test_connecting_is_all_probes_and_a_users_read_is_none(rig):
    machine = rig("2200?unsupported=silence")
    tap = machine.engine.tap
    assert all(frame.probe for frame in tap.frames())
    machine.engine.describe()
    assert any(frame.direction == "problem" for frame in tap.frames())
    assert tap.errors == 0
    machine.read("R1")
    assert not tap.frames()[-1].probe
