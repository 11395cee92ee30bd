"""Having the lookout judge what is recorded, and turning its findings into events."""

from collections.abc import Callable, Mapping, Sequence

from ctcterm.model.events import Event
from ctcterm.model.notice import Notice
from ctcterm.recording.lookout import Lookout
from ctcterm.recording.stored_diagnosis import STUCK, WHY, diagnosis_to_json, stuck_words


class Verdicts:
    def __init__(
        self,
        lookout: Lookout,
        prepare: Callable[[], None],
        trigger: Callable[[str, float, str], Event],
        notify: Callable[[Notice], None],
    ) -> None:
        """`prepare` runs before each judging, and its failure counts as the judging's."""
        self._lookout, self._prepare = lookout, prepare
        self._trigger, self._notify = trigger, notify
        self._noted: object = None  # what sets apart the diagnosis that was last stored
        self.failed = False

    def tell_anew(self) -> None:
        """The last one may not have been stored."""
        self._noted = None

    def judge(
        self,
        events: Sequence[Event],
        read_at: float,
        periods: Mapping[str, float],
        state: object,
        *,
        triggers: bool,
    ) -> list[Event]:
        """The events that tell what was found. Nothing is known to hold after `read_at`."""
        time = max([read_at, *(event.time for event in events)])
        try:
            self._prepare()
            has_new_stop = self._lookout.take(events, time, periods)
        except Exception as error:  # a bug, which must not cost a night's recording
            self.failed, has_new_stop = True, False
            self._lookout.begin(None, learns=False, since=None)
            text = f"Diagnosis has failed, and the recording goes on without it: {error!r}"
            self._notify(Notice(text, alarm=True))
        found, told = self._lookout.diagnosis, []
        suspects = [suspect.address for suspect in found.suspects]
        mark = (found.verdict, suspects, found.still, found.program_changed, state)
        if mark != self._noted:
            self._noted = mark
            told.append(Event(time, STUCK, stuck_words(found), is_change=False))
            told.append(Event(time, WHY, diagnosis_to_json(found), is_change=False))
        if has_new_stop and triggers and state not in ("stopped", "fault"):
            told.append(self._trigger(stuck_words(found), time, "Trigger: the machine is stuck"))
        return told
