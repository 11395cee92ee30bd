"""A session for the length of one command, with its notices on standard error."""

import contextlib
import math
import time
from argparse import Namespace
from collections.abc import Iterable, Iterator

from ctcterm.cli.output import warn
from ctcterm.cli.target import given_options
from ctcterm.engine.engine import Engine
from ctcterm.model.notice import Notice
from ctcterm.model.text import clock_time
from ctcterm.session.core import Session
from ctcterm.session.settings import Settings, load_settings

_TICK_SECONDS = 0.05  # soon enough for a bell that answers a tripped sensor


def settings_from(args: Namespace) -> Settings:
    settings = load_settings(args.target, given_options(args), args.symbols)
    warn(*settings.warnings)
    return settings


def session_from(args: Namespace, **kind: bool) -> Session:
    return Session(settings_from(args), **kind)


@contextlib.contextmanager
def running(session: Session) -> Iterator[Engine]:
    try:
        session.open()
        if session.journal:  # on the command line, the command is the deliberate act
            session.engine.gate.arm(math.inf)
        yield session.engine
    finally:
        _tell(session.close())


def ticks(session: Session, seconds: float | None) -> Iterator[None]:
    """Keep a session going for a time, or for ever, and tell its news as it comes."""
    end, phase = time.perf_counter() + (math.inf if seconds is None else seconds), "up"
    while (left := end - time.perf_counter()) > 0:
        time.sleep(min(left, _TICK_SECONDS))
        session.tick()
        if (state := session.engine.state).phase != phase:
            phase = state.phase
            news = "The link is back" if phase == "up" else f"The link is lost: {state.detail}"
            session.notices.append(Notice(news, alarm=session.checkout is not None))
        while session.notices:
            _tell([session.notices.popleft()], f"{clock_time(time.time())}  ")
        yield


def _tell(notices: Iterable[Notice], prefix: str = "") -> None:
    for notice in notices:
        warn(prefix + notice.text, bell=notice.alarm)
