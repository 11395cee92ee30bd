"""The cheapest set of requests that covers a sorted list of items."""

from collections.abc import Callable, Iterable
from typing import Generic, NamedTuple, TypeVar

Way = TypeVar("Way")


class Offer(NamedTuple, Generic[Way]):
    """A way to read the items from one index up to `end`.

    A `pooled` offer takes a seat in a shared request that lists what it wants.
    """

    end: int
    cost: float
    way: Way
    pooled: bool = False


class _Path(Generic[Way]):
    # No NamedTuple: it would compile the quoted annotation, which costs a `read` milliseconds.
    def __init__(
        self, cost: float, start: int, offer: Offer[Way] | None, before: "_Path[Way] | None"
    ) -> None:
        self.cost, self.start, self.offer, self.before = cost, start, offer, before


def cheapest(
    count: int,
    offers_at: Callable[[int], Iterable[Offer[Way]]],
    pool_seats: int = 1,
    pool_cost: float = 0.0,
) -> list[tuple[int, Offer[Way]]]:
    """Each chosen offer with its first index: a shortest path over (items read, seats left)."""
    paths: list[dict[int, _Path[Way]]] = [{} for _ in range(count + 1)]
    paths[0][0] = _Path(0.0, 0, None, None)
    for index in range(count):
        if not paths[index]:
            continue
        offers = list(offers_at(index))
        limit = min(path.cost for path in paths[index].values()) + pool_cost + 1e-12
        for seats, path in sorted(paths[index].items(), key=lambda entry: -entry[0]):
            if path.cost >= limit:  # another has more seats for less, or saves a whole pool
                continue
            limit = path.cost
            for offer in offers:
                cost, left = path.cost + offer.cost, seats
                if offer.pooled:
                    cost, left = (cost, seats - 1) if seats else (cost + pool_cost, pool_seats - 1)
                rival = paths[offer.end].get(left)
                if rival is None or cost < rival.cost:
                    paths[offer.end][left] = _Path(cost, index, offer, path)
        paths[index] = {}
    chosen = []
    best: _Path[Way] | None = min(paths[count].values(), key=lambda path: path.cost)
    while best and best.offer:
        chosen.append((best.start, best.offer))
        best = best.before
    return chosen[::-1]
