"""`ctcterm PORT` with no word of what is there."""

from functools import partial

import pytest


@pytest.fixture
def opening(tui):
    return partial(tui, size=(100, 24), waits=False, options={"timeout": 0.15})


@pytest.mark.parametrize(
    ("model", "switches", "shown"),
    [("deltamax", {}, "Found DeltaMax"), ("5200", {"protocol": "modbus-rtu"}, "modbus-rtu")],
)
async def test_it_goes_on_to_other_devices(opening, port, model, switches, shown):
    shared = port(model, **switches)
    async with opening(shared.target) as user:
        await user.sees(shown, "READ-ONLY")
    assert shared.log == []


async def test_a_ring_asks_for_the_node(opening, port):
    async with opening(port("2800", ring=3).target) as user:
        await user.sees("Which node?")
        await user.press("down enter")
        await user.sees("node 2")


async def test_a_remembered_unit_that_no_search_would_find_is_tried_first(opening, port, cli):
    shared = port("5200", protocol="modbus-rtu", unit=77)
    way = ("--protocol", "modbus-rtu", "--unit", 77)
    assert cli("machines", "add", "oven", shared.target, *way).code == 0
    async with opening(shared.target) as user:
        await user.sees("oven", "modbus-rtu", "READ-ONLY")


async def test_where_nothing_answers_the_port_is_watched_until_something_does(opening, port):
    shared = port("2800", faults=1, kinds="lost")
    async with opening(shared.target) as user:
        await user.sees("nothing answers")
        shared.plug_in("2800")
        await user.sees("2800iEA")


async def test_a_controller_that_waits_for_dhcp_is_said_to(opening, port):
    async with opening(port("5200", dhcp="refuses").target) as user:
        await user.sees("still looking for a DHCP server", "R20048", "A Set up")
        await user.press("A")
        await user.sees("press W to arm")
