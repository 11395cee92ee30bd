"""What tells one machine from another, on every model and protocol."""

import json
from itertools import combinations

import pytest

from ctcterm.link.tap import Tap
from ctcterm.model.errors import DeviceError, Garbled
from ctcterm.model.options import Options
from ctcterm.session.link_opener import Opener
from ctcterm.sim.link import VirtualClock

POINTS = {"2200": 16, "2800iE": 128, "2800iEA": 256, "5200": 160, "5300": 160}
SERIAL = [(model, protocol) for model in POINTS for protocol in ("binary", "ascii")]
SERIAL += [(model, f"modbus-{kind}") for model in ("5200", "5300") for kind in ("rtu", "ascii")]
EVERY = [*SERIAL, ("deltamax", None), ("m1450", None)]


def connect(target, **options):
    opener = Opener(Options(f"sim://{target}", **options), VirtualClock())
    bench = opener.bench
    device = bench.controllers[0] if bench.controllers else bench.wire.port
    return opener.connect(Tap(), lambda _: None), device


def truth(model):
    points = str(POINTS[model])
    signs = {"model": model, "inputs": points, "outputs": points, "flags": "32"}
    signs |= {"analog inputs": "8", "analog outputs": "8", "table size": "20x8"}
    signs["servos"] = "0" if model == "2200" else "2"
    if model[0] == "5":
        signs |= {"network address": "192.0.2.10", "network node": "21"}
    return signs


def assert_true_of(model, signs):
    hard, expected = dict(signs.hard), truth(model)
    assert model in hard.pop("model", model).split("/")
    assert hard.items() <= expected.items()
    steady = {f"R{n}": 10 * n for n in range(501, 513)} | {f"D1,{n}": 100 + n for n in range(1, 9)}
    assert signs.soft.items() <= steady.items()


@pytest.mark.parametrize("quirk", ["", "unsupported=silence", "row_base=0", "table_edges=lenient"])
@pytest.mark.parametrize("model", POINTS)
def test_binary_tells_everything(model, quirk):
    signs = connect(f"{model}?{quirk}")[0].signs()
    assert (signs.hard, len(signs.soft)) == (truth(model), 20)
    assert_true_of(model, signs)


@pytest.mark.parametrize(("model", "protocol"), SERIAL)
def test_every_serial_protocol_tells_the_same_whatever_model_is_stated(model, protocol):
    found = []
    for stated in (None, "2200", "2800iE", "5300"):
        driver, _ = connect(model, protocol=protocol, model=stated)
        assert_true_of(model, driver.known_signs())
        found.append(signs := driver.signs())
        assert_true_of(model, signs)
        assert_true_of(model, driver.known_signs())
    assert len(signs.hard) >= 4 and len(signs.soft) >= 8 and "model" in signs.hard
    assert all(one == other for one, other in combinations(found, 2))


@pytest.mark.parametrize("scheme", ["udp", "tcp", "modbus"])
@pytest.mark.parametrize("model", ["5200", "5300"])
def test_ethernet_tells_the_same(serve, stack, model, scheme):
    target, bench = serve(model, scheme)
    driver = Opener(Options(target)).connect(Tap(), lambda _: None)
    stack.callback(driver.close)
    assert_true_of(model, driver.known_signs())
    assert_true_of(model, signs := driver.signs())
    untold = {"table size", "servos"} if scheme == "modbus" else set()
    assert truth(model).keys() - signs.hard.keys() == untold
    assert not bench.controllers[0].log


def test_a_ring_node_tells_its_own():
    driver, first = connect("2800?ring=3", node=2)
    first.registers[501] = 1
    assert_true_of("2800iEA", signs := driver.signs())
    assert signs.soft["R501"] == 5010


def test_the_other_families():
    deltamax, m1450 = connect("deltamax")[0].signs(), connect("m1450")[0].signs()
    assert deltamax.hard == {"model": "DeltaMax", "memory sizes": "32000x400x400x4000x2000"}
    assert (deltamax.soft["IC4"], deltamax.soft["FC8"]) == (501, 0.25)
    assert m1450.hard == {"model": "M1450", "scale": "359"}
    assert m1450.soft == {"offset": 20, "low_limit": 5, "high_limit": 1234}


@pytest.mark.parametrize(("model", "protocol"), EVERY)
def test_like_machines_differ_in_every_soft_sign_and_nothing_is_written(model, protocol):
    driver, device = connect(model, protocol=protocol)
    sent = driver.line.tap.serial
    known = driver.known_signs()
    assert driver.line.tap.serial == sent
    one, other = driver.signs(), connect(f"{model}?recipe=3", protocol=protocol)[0].signs()
    assert known.hard.items() <= one.hard.items()
    assert one.hard == other.hard and one.soft.keys() == other.soft.keys()
    assert one.soft and not one.soft.items() & other.soft.items()
    assert json.loads(json.dumps(one, allow_nan=False)) == list(one)
    assert not device.log


@pytest.mark.parametrize(("model", "protocol"), EVERY)
def test_signs_are_read_anew(model, protocol):
    driver, device = connect(model, protocol=protocol)
    before = driver.signs()
    if model == "deltamax":
        device.program_size, changed = 100, {"memory sizes": "100x400x400x4000x2000"}
    elif model == "m1450":
        device.scale, changed = 999, {"scale": "999"}
    else:
        device.table.pop()
        device.registers |= {501: 7, 20000: 3} if model[0] == "5" else {501: 7}
        changed = {"table size": "19x8", "network node": "3"}
        if protocol != "binary":  # a binary line ends the connection when the counts change
            device.points["I"].pop()
            changed["inputs"] = str(POINTS[model] - 1)
        assert driver.signs().soft["R501"] == 7
    assert driver.signs().hard == {key: changed.get(key, old) for key, old in before.hard.items()}


@pytest.mark.parametrize(
    ("target", "protocol", "untold"),
    [
        ("5200?points=1024", "modbus-rtu", "inputs"),
        ("5200", "ascii", "inputs"),
        ("2800", "ascii", "analog outputs"),
        ("2800?rows=0", "ascii", "table size"),
        ("2800", "binary", "network address"),
    ],
)
def test_what_is_capped_assumed_or_refused_is_left_out(target, protocol, untold):
    assert untold not in connect(target, protocol=protocol)[0].signs().hard


def test_an_address_left_to_dhcp_is_no_sign():
    driver, device = connect("5300")
    device.registers |= dict.fromkeys(range(20048, 20052), 0)
    assert truth("5300").keys() - driver.signs().hard.keys() == {"network address"}


@pytest.mark.parametrize(("model", "protocol"), EVERY)
def test_whichever_request_fails_no_hard_sign_is_silently_missing(model, protocol):
    def signs_with_one_request_spoiled(index):
        driver, _ = connect(model, protocol=protocol)
        ask, asked = driver.line._ask if hasattr(driver.line, "_ask") else driver.line.ask, []

        def spoiled(query, *more, **flags):
            asked.append(query.frame)
            if asked[index : index + 1] == [query.frame]:
                raise Garbled("no valid reply")
            return ask(query, *more, **flags)

        setattr(driver.line, ask.__name__, spoiled)
        return driver.signs(), len(asked)

    whole, requests = signs_with_one_request_spoiled(10**6)
    raised = 0
    for index in range(requests):
        try:
            signs, _ = signs_with_one_request_spoiled(index)
        except DeviceError:
            raised += 1
        else:
            assert signs.hard == whole.hard and signs.soft.items() <= whole.soft.items()
    assert 0 < raised < requests
