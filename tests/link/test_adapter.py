"""Two machines on ptys, behind USB adapters that look alike, in a faked list of ports."""

import math

import pytest

import ctcterm
from ctcterm.link import ports
from ctcterm.link.ports import Port
from ctcterm.model.errors import LinkError
from ctcterm.sim.bench import build
from ctcterm.sim.server import Server
from tests.support import posix_only, wait_for

pytestmark = posix_only
OURS, OTHER = 5010, 5011  # what each machine holds in R501
FAILS = None


class Desk:
    """A listing is written as words of machine:name:location, as in "ours:a:1 other:b:2"."""

    def __init__(self, stack, folder, serial_number):
        self.folder, self.serial_number = folder.resolve(), serial_number
        self.listed, self.looks, self.benches = [], 0, {}
        for recipe, machine in enumerate(("ours", "other")):
            self.benches[machine] = bench = build("2800", {"baud": "0", "recipe": str(recipe)})
            server = Server(bench)
            server.add_pty(self.folder / machine)
            stack.enter_context(server)

    def list_ports(self):
        self.looks += 1
        if self.listed is FAILS:
            raise LinkError("cannot list the serial ports")
        return self.listed

    def show(self, listing):
        if listing is FAILS:
            self.listed = FAILS
            return
        listed = []
        for machine, name, location in (word.split(":", 2) for word in listing.split()):
            (link := self.folder / "new").symlink_to(self.folder / machine)
            link.replace(self.folder / name)
            listed.append(
                Port(str(self.folder / name), "", "0403:6001", self.serial_number, location)
            )
        self.listed = listed

    def open(self, stack):
        self.device = stack.enter_context(ctcterm.connect(str(self.folder / "a")))
        assert self.device.read("R501") == {"R501": OURS}

    def break_the_link(self):
        wire = self.benches["ours"].wire
        wire.unplug(math.inf)
        wait_for(lambda: not (self.folder / "ours").is_symlink())
        wire.unplug(0)
        wait_for((self.folder / "ours").exists)
        with pytest.raises(LinkError):
            self.device.read("R501")

    def reading(self):
        """What is read once the present listing has been acted on; None if there is no link."""
        enough = self.looks + (7 if self.listed is FAILS else 4)
        engine = self.device._engine
        wait_for(lambda: engine.state.phase == "up" or self.looks >= enough)
        assert engine.crash is None
        return self.device.read("R501")["R501"] if engine.state.phase == "up" else None


@pytest.fixture
def desk(stack, tmp_path, monkeypatch):
    monkeypatch.setattr("ctcterm.engine.engine._RETRY_SECONDS", (0.01, 0.01))

    def make(serial_number="A1"):
        made = Desk(stack, tmp_path, serial_number)
        monkeypatch.setattr(ports, "list_ports", made.list_ports)
        return made

    return make


# The listing at the opening; then each later one. The last gives our machine back, if any does.
FOUND_AGAIN = {
    "a twin from the start": ["ours:a:1 other:b:2", "other:b:2", "other:b:2 ours:c:1"],
    "a twin that came later": ["ours:a:1", "other:b:2", "other:b:2 ours:c:1"],
    "a twin that takes our name": ["ours:a:1 other:b:2", "", "other:a:2", "other:a:2 ours:b:1"],
    "a twin with our name at once": ["ours:a:1", "other:a:2", "other:a:2 ours:b:1"],
    "a twin that moves": ["ours:a:1 other:b:2", "", "other:c:3", "ours:a:1"],
    "ours in another socket": ["ours:a:1 other:b:2", "other:b:2", "ours:a:3", "ours:a:1"],
    "two come at once": ["ours:a:1", "", "other:a:2 ours:b:3", "other:a:2", "ours:b:1"],
    "a new name at once": ["ours:a:1 other:b:2", "other:b:2 ours:c:1"],
    "ports told by location": ["ours:a:1:1.0 other:b:1:1.1", "other:a:1:1.1", "ours:c:1:1.0"],
    "ports in one location": ["other:0:1 ours:a:1", "", "other:a:1", "other:a:1 ours:b:1"],
    "a listing fails": ["ours:a:1", FAILS, "other:b:2", FAILS, "ours:c:1"],
    "no locations, and no twin": ["ours:a:", "", "ours:b:"],
    "no locations, and nothing moved": ["ours:a: other:b:", "ours:a: other:b:"],
}
GIVEN_UP = {
    "a twin from the start": ["ours:a: other:b:", "other:b:", "", "other:a:"],
    "a twin that came later": ["ours:a:", "other:b:", "", "other:a:"],
    "a twin with our name at once": ["ours:a: other:b:", "other:a:"],
}


def readings(desk, stack, first, *later):
    desk.show(first)
    desk.open(stack)
    found = []
    for listing in later:
        desk.show(listing)
        if not found:
            desk.break_the_link()
        found.append(desk.reading())
    return found


@pytest.mark.parametrize("serial_number", ["A1", ""])
@pytest.mark.parametrize("story", FOUND_AGAIN)
def test_only_our_own_adapter_is_taken_back(desk, stack, story, serial_number):
    *meanwhile, last = readings(desk(serial_number), stack, *FOUND_AGAIN[story])
    assert (meanwhile, last) == ([None] * len(meanwhile), OURS)


@pytest.mark.parametrize("serial_number", ["A1", ""])
@pytest.mark.parametrize("story", GIVEN_UP)
def test_twins_without_locations_are_never_guessed_between(desk, stack, story, serial_number):
    made = desk(serial_number)
    assert set(readings(made, stack, *GIVEN_UP[story])) == {None}
    with pytest.raises(LinkError, match="cannot be told from another"):
        made.device.read("R501")


@pytest.mark.parametrize(("serial_number", "found"), [("A1", OURS), ("", None)])
def test_a_lone_adapter_may_move_if_it_has_a_serial_number(desk, stack, serial_number, found):
    assert readings(desk(serial_number), stack, "ours:a:1", "", "ours:b:2") == [None, found]


@pytest.mark.parametrize(("then", "found"), [(FAILS, OURS), ("other:a:2", None)])
def test_a_listing_that_fails_at_the_opening(desk, stack, then, found):
    made = desk()
    made.show("ours:a:1")
    made.show(FAILS)
    made.open(stack)
    made.show(then)
    made.break_the_link()
    assert made.reading() == found
