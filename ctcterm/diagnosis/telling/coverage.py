"""How much of a watch could not be judged, so that "no stops" is not said of it."""

from ctcterm.diagnosis.expecting.rules import Rules
from ctcterm.diagnosis.scene import Scene
from ctcterm.model.text import duration

_WORTH_TELLING = 15.0  # seconds; in less, no stop is sure to be found anyway


class Coverage:
    def __init__(self) -> None:
        self._has_seen = False
        self._too_slow = 0.0  # seconds
        self._noted_at: float | None = None

    def note(self, scene: Scene, rules: Rules, now: float) -> None:
        if scene.seen_since is not None:
            self._has_seen = True
            if self._noted_at is not None and rules.is_sampled_too_slowly:
                self._too_slow += now - self._noted_at
        self._noted_at = now

    def words(self) -> str:
        if not self._has_seen:
            return "no input, output or task was recorded, so no jam could be seen"
        if self._too_slow < _WORTH_TELLING:
            return ""
        return (
            f"the points were read too seldom to follow a cycle for {duration(self._too_slow)}, "
            "so a jam may be missed. Use a faster link or a shorter --interval"
        )
