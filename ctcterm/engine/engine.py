"""The thread that owns a link."""

import contextlib
import threading
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from ctcterm.devices.driver import Driver
from ctcterm.devices.family import Family
from ctcterm.engine.gate import Gate
from ctcterm.engine.jobs import WAIT_SLICE, Job, Pending
from ctcterm.engine.lane import Lane
from ctcterm.engine.repeats import Repeats
from ctcterm.engine.scheduler import Scheduler
from ctcterm.engine.source import LinkState, Listener, Source
from ctcterm.link.base import REAL_TIME, Clock
from ctcterm.link.tap import Tap
from ctcterm.model.address import Address
from ctcterm.model.errors import CtctermError, LinkError
from ctcterm.model.names import Names
from ctcterm.model.options import Options, Progress
from ctcterm.model.profile import Profile
from ctcterm.model.sample import UNREAD, Failure, Readings, Sample, Scan
from ctcterm.model.signs import Signs

T = TypeVar("T")
Connector = Callable[[Tap, Callable[[str], None]], Driver]

_RETRY_SECONDS = (0.25, 3.0)  # the first and the longest wait before connecting again
_UNWATCHED_SECONDS = 2.0  # how long a value stays fresh once nobody polls it
_SPARE_SAMPLES = 20_000  # kept of what is no longer watched, so that scrolling back shows something
_ARRANGING_SECONDS = 0.005  # between looks at whether that is done
_LONGEST_WAIT = 60.0  # with nothing to poll; a job or a subscription ends it sooner


class _Closing(BaseException):
    """Unwinds the thread from wherever it is reading."""


class Engine(Source):
    def __init__(
        self,
        family: Family,
        options: Options,
        connector: Connector,
        names: Names | None = None,
        clock: Clock = REAL_TIME,
    ) -> None:
        super().__init__()
        self.family = family
        self.options = options
        self.names = names or family.names()
        self.clock = clock
        self.tap = Tap()
        self.gate = Gate(self, family)
        self.listeners: list[Listener] = []
        self.connection = 0  # counts connections, as each may be to another device
        self.known_signs = Signs()  # those that connecting has shown for nothing
        self.protocol = ""
        self.baud: int | None = None
        self.describes = False  # whether to learn the profile before polling
        self.crash: BaseException | None = None
        self.scheduler = Scheduler(clock, self.publish, options.max_load and options.max_load / 100)
        self.connector = connector
        self._driver: Driver | None = None
        self._last_profile: Profile | None = None
        self._samples: dict[Address, Sample] = {}
        self._repeats = Repeats()
        self._repeated_at: dict[Address, float] = {}  # when a sample was last found to hold still
        self._jobs: deque[Job[Any]] = deque()
        self._urgent: deque[Job[Any]] = deque()
        self._reads: list[Pending[Scan]] = []
        self._lock = threading.Lock()
        self._wake = threading.Event()
        self._link_is_ours = threading.Event()
        self._link_is_ours.set()
        self._has_let_go = threading.Event()
        self._first_attempt: Pending[None] = Pending()
        self._rearrange = self._closing = self._in_job = self._in_urgent = False
        self._asked = self._arranged = 0  # changes of subscriptions, and those that are in force
        self._thread = threading.Thread(target=self._run, name="ctcterm engine", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def wait_until_up(self) -> None:
        """Wait for the first attempt to connect, and raise its error if it fails."""
        self._first_attempt.wait()

    def wait_until_polling(self) -> None:
        """Until the lanes hold all that is subscribed to by now; not at all without a link."""
        wanted = self._asked
        while self._arranged < wanted and self.state.phase == "up":
            REAL_TIME.sleep(_ARRANGING_SECONDS)

    def close(self) -> None:
        """Stop polling and let go of the link. A write in flight is finished first."""
        self._closing = True
        self._wake.set()
        while self._thread.is_alive() and self._thread is not threading.current_thread():
            self._thread.join(WAIT_SLICE)

    def lend_link(self) -> None:
        """Let go of the link, so that something else can use it, until `take_link_back`."""
        self._has_let_go.clear()
        self._link_is_ours.clear()
        with contextlib.suppress(LinkError):
            self.call(lambda _: self._let_go_if_lent())
        while self._thread.is_alive() and not self._has_let_go.wait(WAIT_SLICE):
            pass  # it may be in the middle of connecting

    def _let_go_if_lent(self) -> None:
        if self.is_lent:
            raise LinkError("the admin shell or a transfer has the link")

    @property
    def is_lent(self) -> bool:
        return not self._link_is_ours.is_set()

    def take_link_back(self) -> None:
        self._link_is_ours.set()

    def wait_for_connection(self, number: int, seconds: float) -> bool:
        """Whether that one is up within the time, and no later one."""
        give_up = REAL_TIME.now() + seconds
        while self.connection < number or self.state.phase != "up":
            if self._closing or REAL_TIME.now() >= give_up:
                return False
            REAL_TIME.sleep(_ARRANGING_SECONDS)
        return self.connection == number

    def __enter__(self) -> "Engine":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def now(self) -> float:
        return self.clock.steady()

    @property
    def is_troubled(self) -> bool:
        return self.tap.silences > 0 or self._in_job

    def sample(self, address: Address) -> Sample:
        repeated_at = self._repeated_at.get(address, 0.0)
        sample = self._samples.get(address, UNREAD)
        if repeated_at > sample.time:
            sample = Sample(sample.value, repeated_at, sample.quality, sample.reason)
        if sample.quality != "fresh":
            return sample
        if self.tap.silences > 1:
            return Sample(sample.value, sample.time, "stale", "no answer")
        lane = self.scheduler.lane_of.get(address)
        if self.clock.steady() - sample.time > (lane.patience if lane else _UNWATCHED_SECONDS):
            return Sample(sample.value, sample.time, "stale", "waiting for the line")
        return sample

    def submit(self, work: Callable[[Driver], T], *, urgent: bool = False) -> Job[T]:
        """Run `work` on the engine's thread, ahead of all polling.

        What is `urgent` also cuts in before the next read of other work.
        """
        job = Job(work)
        with self._lock:
            if self.state.phase == "up":
                (self._urgent if urgent else self._jobs).append(job)
            else:
                job.fail(self.crash or LinkError(f"there is no link: {self.state.detail}"))
        self._wake.set()
        return job

    def call(self, work: Callable[[Driver], T]) -> T:
        return self.submit(work).wait()

    def describe(self) -> Profile:
        self.profile = self.profile or self.call(lambda driver: driver.describe())
        return self.profile

    def read(self, addresses: Sequence[Address], progress: Progress | None = None) -> Scan:
        """One scan, which shares the line with any polling."""
        lane = Lane(addresses, 0.0, "visible")
        pending: Pending[Scan] = Pending()
        lane.on_scan = pending.give

        def begin(_: Driver) -> None:
            self._reads = [*(read for read in self._reads if not read.done.is_set()), pending]
            self.scheduler.add_once(lane)

        self.call(begin)
        try:
            return pending.wait(
                lambda: progress(len(lane.readings), len(addresses)) if progress else None
            )
        finally:
            if not pending.done.is_set():
                self.submit(lambda _: self.scheduler.remove(lane))

    def publish(self, readings: Readings) -> None:
        """Take in what was just read of the watched addresses. For the engine's thread."""
        time, watched = self.clock.steady(), self.scheduler.lane_of
        if not readings.keys() <= watched.keys():
            readings = {a: value for a, value in readings.items() if a in watched}
        if self._repeats.is_news(readings):
            self._keep(time, readings)
        else:
            self._repeated_at.update(dict.fromkeys(readings, time))
        for listener in self.listeners:
            listener.on_readings(time, readings)

    def _keep(self, time: float, readings: Readings) -> None:
        samples, changed = self._samples, False
        for address, value in readings.items():
            last = samples.get(address, UNREAD)
            if isinstance(value, Failure):
                samples[address] = Sample(last.value, last.time, "failed", value.reason)
                changed = changed or last.reason != value.reason
            else:
                samples[address] = Sample(value, time, "fresh")
                changed = changed or last.value != value or last.quality != "fresh"
        self.version += changed

    def written(self, read_back: Readings) -> None:
        self.publish(read_back)
        self.scheduler.retry_refused()  # a write can make an address readable

    def _subscriptions_changed(self) -> None:
        with self._lock:
            self._asked += 1
        self._rearrange = True
        self._wake.set()

    def _run(self) -> None:
        pause = _RETRY_SECONDS[0]
        while not self._closing:
            try:
                with self.tap.probe():
                    driver = self._connect()
                pause = _RETRY_SECONDS[0]
                self._poll(driver)
            except CtctermError as error:
                self._lose(error)
            except _Closing:
                break
            except Exception as error:  # a bug: it is raised again wherever someone waits
                self.crash = error
                self._lose(error)
                return
            give_up = REAL_TIME.now() + pause
            while not self._closing and (
                REAL_TIME.now() < give_up or not self._link_is_ours.is_set()
            ):
                if not self._link_is_ours.is_set():
                    self._has_let_go.set()
                self._wake.wait(0.05)
                self._wake.clear()
            pause = min(2 * pause, _RETRY_SECONDS[1])
        self._lose(LinkError("the connection was closed"))

    def _connect(self) -> Driver:
        def report(attempt: str) -> None:
            self._give_way()
            if self.state.phase == "connecting":
                self.state = LinkState("connecting", attempt)

        self.tap.polling = False
        self._driver = driver = self.connector(self.tap, report)
        driver.line.give_way = self._give_way
        driver.line.on_reopened = lambda: self._count_reopening(driver)
        self.profile = driver.describe() if self.describes else None
        self.connection += 1
        self.protocol = driver.protocol
        self._compare_with_last_device(driver)
        self.note_line(driver)
        self._first_attempt.give(None)
        return driver

    def note_line(self, driver: Driver) -> None:
        """The link is up, at the settings that it has now. For the engine's thread."""
        link = driver.line.link
        self.baud, self._rearrange = link.baud, True
        node = self.options.node and f"node {self.options.node}"
        detail = " ".join(
            str(part) for part in (link.name, link.setting, driver.protocol, node) if part
        )
        self._set_state(LinkState("up", detail, checked=driver.checked))

    def _count_reopening(self, driver: Driver) -> None:
        """Reads go on if the device looks the same. No write does: it may be its twin."""
        self.connection += 1
        self.gate.disarm()
        driver.check_same()

    def _compare_with_last_device(self, driver: Driver) -> None:
        signs, self.known_signs = self.known_signs, driver.known_signs()
        profile, now = self._last_profile, self.profile
        self._last_profile = now
        differences = signs.differences(self.known_signs)
        if profile and now and not now.is_like(profile):
            differences = [f"a {now.model}, where there was a {profile.model}"]
        for listener in self.listeners if differences else ():
            listener.on_other_device("; ".join(differences))

    def _poll(self, driver: Driver) -> None:
        self.tap.polling = True
        self._let_go_if_lent()
        while True:
            self._give_way()
            if self._rearrange:
                self._rearrange = False
                asked = self._asked
                self.scheduler.arrange(self.subscriptions)
                self._arranged = asked
                if len(self._samples) > len(self.scheduler.lane_of) + _SPARE_SAMPLES:
                    self._drop_unwatched()
            if wait := self.scheduler.advance(driver):
                self.clock.wait(self._wake, min(wait, _LONGEST_WAIT))
                self._wake.clear()

    def _drop_unwatched(self) -> None:
        watched = self.scheduler.lane_of
        self._repeated_at = {a: time for a, time in self._repeated_at.items() if a in watched}
        self._samples = {a: sample for a, sample in self._samples.items() if a in watched}
        self._repeats.forget()

    def _give_way(self) -> None:
        if self._closing and not self._in_job:
            raise _Closing
        while self._driver and not self._in_urgent:
            if self._urgent:
                self._do(self._urgent.popleft(), self._driver, urgent=True)
            elif self._jobs and not self._in_job:
                self._do(self._jobs.popleft(), self._driver, urgent=False)
            else:
                return

    def _do(self, job: Job[Any], driver: Driver, *, urgent: bool) -> None:
        was_in_job = self._in_job
        was_probing, self.tap.probing = self.tap.probing, False  # a job may cut into a probe
        self._in_job, self._in_urgent, self.tap.polling = True, urgent, False
        try:
            job.give(job.work(driver))
        except LinkError as error:
            self._lose(error)  # first, so that whoever waits finds the link down
            job.fail(error)
            raise
        except Exception as error:
            job.fail(error)
        finally:
            self._in_job, self._in_urgent, self.tap.polling = was_in_job, False, not was_in_job
            self.tap.probing = was_probing
        self._wake.set()

    def _lose(self, error: BaseException) -> None:
        reason = str(error)
        self.gate.disarm()
        self._samples = {
            address: Sample(sample.value, sample.time, "stale", "no link")
            for address, sample in self._samples.items()
        }
        self._repeats.forget()
        self._set_state(LinkState("down", reason))
        self.scheduler.forget()
        if driver := self._driver:
            self._driver = None
            driver.line.give_way = lambda: None
            with contextlib.suppress(CtctermError):
                driver.close() if self._closing else driver.line.link.close()
        for waiting in (*self._urgent, *self._jobs, *self._reads, self._first_attempt):
            if not waiting.done.is_set():
                waiting.fail(error)
        self._urgent.clear()
        self._jobs.clear()

    def _set_state(self, state: LinkState) -> None:
        with self._lock:
            before, self.state = self.state, state
        self.version += 1
        if state.phase != before.phase and not self._closing:
            for listener in self.listeners:
                listener.on_link(self.clock.steady(), state)
