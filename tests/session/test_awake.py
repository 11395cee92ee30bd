import wakepy

from ctcterm.session import live
from tests.support import wait_for


def test_a_live_session_keeps_the_computer_awake_until_it_closes(serve, monkeypatch):
    monkeypatch.setenv("WAKEPY_FAKE_SUCCESS", "1")
    monkeypatch.setattr(live, "_AWAKE_AFTER_SECONDS", 0)
    session = live.Launch().open(serve("2800")[0])
    session.start()
    try:
        wait_for(lambda: any(mode.active for mode in wakepy.global_modes()))
    finally:
        session.close()
    wait_for(lambda: not wakepy.global_modes())
