"""A seeded source of the ways in which lines fail."""

import random
from collections import Counter
from collections.abc import Sequence

from ctcterm.model.errors import UsageError

LINE_FAULTS = ("late", "lost", "doubled", "cut", "flipped", "echoed", "noise", "damaged")
OUTAGES = ("power", "unplug")
_OUTAGE_WEIGHT = 0.02


class Faults:
    def __init__(
        self, rate: float = 0.0, seed: int = 0, kinds: Sequence[str] = LINE_FAULTS
    ) -> None:
        if unknown := [kind for kind in kinds if kind not in LINE_FAULTS + OUTAGES]:
            known = ", ".join(LINE_FAULTS + OUTAGES)
            raise UsageError(f"{unknown[0]!r} is not a kind of fault. Use some of {known}")
        self.rate = rate
        self.kinds = kinds
        self.random = random.Random(seed)
        self.script: list[str | None] = []  # what befalls the next requests, ahead of chance
        self.late_seconds = (0.6, 1.2)
        self.counts: Counter[str] = Counter()

    def draw(self) -> str | None:
        kind = None
        if self.script:
            kind = self.script.pop(0)
        elif self.rate and self.random.random() < self.rate:
            weights = [_OUTAGE_WEIGHT if kind in OUTAGES else 1 for kind in self.kinds]
            (kind,) = self.random.choices(self.kinds, weights)
        if kind:
            self.counts[kind] += 1
        return kind

    def flip(self, data: bytes) -> bytes:
        damaged = bytearray(data)
        damaged[self.random.randrange(len(data))] ^= 1 << self.random.randrange(8)
        return bytes(damaged)

    def spoil(self, kind: str | None, reply: bytes) -> list[bytes]:
        """What arrives in place of `reply`."""
        match kind:
            case "lost":
                return []
            case "doubled":
                return [reply, reply]
            case "cut":
                return [reply[: self.random.randrange(len(reply))]]
            case "flipped":
                return [self.flip(reply)]
            case "noise":
                return [
                    bytes(self.random.choices(b"\x00\xff", k=self.random.randint(1, 3))) + reply
                ]
        return [reply]
