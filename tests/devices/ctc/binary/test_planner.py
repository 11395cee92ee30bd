from itertools import combinations

from hypothesis import given
from hypothesis import strategies as st

from ctcterm.devices.cheapest import Offer, cheapest
from ctcterm.devices.ctc.binary.planner import Means, plan_points, plan_row
from ctcterm.model.address import Address

EVERYTHING = Means((75, 77, 79, 81, 87), mirrors=("I", "O", "F", "AI"), flag_word=True)
POINTS = st.lists(
    st.tuples(st.just("R"), st.integers(40, 70) | st.integers(980, 1000))
    | st.tuples(st.sampled_from(["I", "F"]), st.integers(1, 32))
    | st.tuples(st.just("AI"), st.integers(1, 2)),
    unique=True,
    min_size=1,
    max_size=9,
)


def brute_force(points, means, turnaround):
    """Try every way of covering the points, with sizes counted from the manuals."""
    requests = []
    for area, number in points:

        def within(first, count, area=area):
            return frozenset(p for p in points if p[0] == area and first <= p[1] < first + count)

        requests.append(({"R": 15, "I": 11, "F": 11, "AI": 12}[area], within(number, 1)))
        if area == "R" and 75 in means.codes:
            requests.append((211, within((number - 1) // 50 * 50 + 1, 50)))
        if area == "R" and 77 in means.codes:
            requests += [
                (77, within(first, 16)) for first in range(number - 15, min(number, 985) + 1)
            ]
        if area == "I":
            requests += [(11, within((number - 1) // 8 * 8 + 1, 8))] + [(27, within(1, 128))] * (
                79 in means.codes
            )
        if area == "F" and means.flag_word:
            requests.append((15, within(1, 32)))

    best = {frozenset(): 0.0}
    for size in range(1, len(points) + 1):
        for left in map(frozenset, combinations(points, size)):
            costs = [
                cost + turnaround + best[left - covered]
                for cost, covered in set(requests)
                if covered & left
            ]
            if 87 in means.codes and all(area == "R" or area in means.mirrors for area, _ in left):
                flags = sum(area == "F" for area, _ in left)
                costs.append(11 + turnaround + 6 * (size - max(flags - 1, 0) * means.flag_word))
            best[left] = min(costs)
    return best[frozenset(points)]


@given(
    POINTS,
    st.sets(st.sampled_from([75, 77, 79, 87])),
    st.booleans(),
    st.sampled_from([0, 2, 15, 90]),
)
def test_the_plan_is_as_cheap_as_brute_force(points, codes, mirrored, turnaround):
    means = EVERYTHING._replace(codes=codes) if mirrored else Means(codes)
    addresses = [Address(area, (number,)) for area, number in points]
    reads = plan_points(addresses, means, lambda size: size + turnaround)
    assert sorted(a for read in reads for group in read.served for a in group) == sorted(addresses)
    assert sum(read.wire_size + turnaround for read in reads) == brute_force(
        points, means, turnaround
    )


@given(st.integers(1, 12), st.integers(1, 4), st.integers(0, 20), st.integers(1, 9))
def test_pools_are_filled_at_the_least_cost(count, seats, pool_cost, alone):
    chosen = cheapest(
        count, lambda n: [Offer(n + 1, alone, None), Offer(n + 1, 2, None, True)], seats, pool_cost
    )

    def cost(pooled):
        return 2 * pooled + -(-pooled // seats) * pool_cost + (count - pooled) * alone

    assert cost(sum(offer.pooled for _, offer in chosen)) == min(map(cost, range(count + 1)))


@given(st.sets(st.integers(960, 1040), min_size=1), st.sets(st.integers(960, 1000), max_size=2))
def test_blocks_touch_neither_special_nor_refused_registers(numbers, refused):
    means = Means((75, 77), refused=refused)
    for read in plan_points([Address("R", (n,)) for n in numbers], means, lambda size: size + 50):
        first = read.arguments[0]
        touched = {9: [], 75: range(first * 50 + 1, first * 50 + 51), 77: range(first, first + 16)}
        assert all(n <= 1000 and n not in refused for n in touched[read.command.code])


def test_the_headline_scan_is_265_bytes():
    addresses = [
        Address(area, (n + 1,))
        for area, count in (("R", 50), ("I", 128), ("O", 128))
        for n in range(count)
    ]
    assert sum(read.wire_size for read in plan_points(addresses, EVERYTHING, float)) == 265


def test_a_row_is_split_at_27_columns_and_at_wide_gaps():
    assert sorted(map(len, plan_row(range(1, 33), by_row=True, cost=float)))[-1] <= 27
    assert len(plan_row(range(1, 33), by_row=True, cost=float)) == 2
    assert plan_row([1, 2, 3, 20], by_row=True, cost=float) == [[1, 2, 3], [20]]
