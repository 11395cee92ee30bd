"""A session for the length of one command, with its notices on standard error."""

import contextlib
import math
import time
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator

from ctcterm.cli.output import confirm, outlast_reader, warn
from ctcterm.cli.target import given_options
from ctcterm.engine.engine import Engine
from ctcterm.model.notice import Notice
from ctcterm.model.text import clock_time
from ctcterm.session.core import Session
from ctcterm.session.settings import Settings, load_settings

_TICK_SECONDS = 0.05  # soon enough for a bell that answers a tripped sensor


def settings_from(args: Namespace, *, adds_machine: bool = False) -> Settings:
    settings = load_settings(
        args.target,
        given_options(args),
        args.symbols,
        machine=args.machine,
        adds_machine=adds_machine,
    )
    warn(*settings.warnings)
    settings.warnings = []
    return settings


def session_from(args: Namespace, **kind: bool) -> Session:
    return Session(settings_from(args), **kind)


@contextlib.contextmanager
def running(
    session: Session,
    *,
    arms: bool = True,
    glance: bool = False,
    first: Callable[[], None] | None = None,
) -> Iterator[Engine]:
    if not glance:
        session.guard_console()
    try:
        session.open(glance=glance, first=first)
        if session.journal and arms:  # on the command line, the command is the deliberate act
            session.arm(math.inf)
            outlast_reader(wanted=True)
        warn(*session.settings.warnings)
        tell_news(session)
        yield session.engine
    finally:
        _tell(session.close())
        with contextlib.suppress(KeyboardInterrupt):  # it is ending anyway
            session.pulses.let_signals_through()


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
        tell_news(session, f"{clock_time(time.time())}  ")
        yield


def tell_news(session: Session, prefix: str = "") -> None:
    while session.notices:
        _tell([session.notices.popleft()], prefix)


def confirm_writes(session: Session, question: str, *, yes: bool) -> None:
    if not yes:
        with session.waiting_for_user():
            confirm(question, yes=False)


def _tell(notices: Iterable[Notice], prefix: str = "") -> None:
    for notice in notices:
        warn(prefix + notice.text, bell=notice.alarm)
