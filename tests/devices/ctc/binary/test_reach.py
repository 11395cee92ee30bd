"""Points past a command's range, lists past its length, and a variant that is refused."""

import pytest

import ctcterm
from ctcterm.sim import bench
from ctcterm.sim.controller import MODELS


@pytest.fixture
def altered(monkeypatch):
    """Change each simulated controller before anything connects to it."""

    def alter(change):
        class Altered(bench.Controller):
            def __init__(self, *arguments):
                super().__init__(*arguments)
                change(self)

        monkeypatch.setattr(bench, "Controller", Altered)

    return alter


@pytest.mark.parametrize("model", ["2700", "5200", "5300"])
@pytest.mark.parametrize("lacks", [(), (87,)])
def test_far_points_are_read_and_written_through_their_mirrors(rig, altered, model, lacks):
    def enlarge(controller):
        controller.model = MODELS[model]._replace(lacks=MODELS[model].lacks + lacks)
        controller.points |= {"AI": list(range(1, 81)), "AO": [0] * 80, "F": [0, 1] * 64}
        if model == "2700":
            controller.registers = {n: controller.registers[n] for n in range(1, 1001)}

    altered(enlarge)
    r = rig("5200")
    assert r.read("AI65") == {"AI65": 65}
    assert list(r.read("AI60-80").values()) == list(range(60, 81))
    assert list(r.read("F1-128").values()) == [0, 1] * 64
    results = r.write("AO63-66=7", "F33=1", "F128=0", "O129=1")
    assert all(result.ok for result in results)
    assert r.log == [(f"AO{n}", 7) for n in range(63, 67)] + [("F33", 1), ("F128", 0), ("O129", 1)]


def test_an_output_with_no_mirror_is_never_written_by_command_40(rig):
    r = rig("5300?points=1024")
    with pytest.raises(ctcterm.DeviceError, match="no command or register"):
        r.write("O1000=1")


@pytest.mark.parametrize(("longest", "lists"), [(50, 1), (29, 2)])
def test_a_long_list_that_is_refused_is_sent_in_shorter_ones(rig, longest, lists):
    r = rig(f"5200?longest_list={longest}")
    truth = {f"R{n}": 10 * n for n in range(1, 1000, 22)}
    assert r.read(" ".join(truth)) == truth
    assert [frame[2] for frame in r.sent_during(lambda: r.read(" ".join(truth)))].count(87) == lists
    r.read("F1-32")
    assert [frame[2] for frame in r.sent_during(lambda: r.read("F1-32"))][-1:] == [9]


@pytest.mark.parametrize("options", [{}, {"model": "5300"}])
@pytest.mark.parametrize("refused", [{36101}, {36101, 36102}])
def test_a_refused_variant_leaves_a_5300_a_5300(rig, altered, refused, options):
    altered(lambda controller: controller.refused_variants.update(refused))
    r = rig("5300", **options)
    assert r.engine.describe().model == "5300"
    assert r.engine.submit(lambda driver: driver.signs()).wait().hard["model"] == "5300"
    assert r.read("V36101 V36103") == {"V36101": "no such register", "V36103": "Recipe A"}
