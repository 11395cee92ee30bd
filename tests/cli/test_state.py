import pytest


def test_tasks_as_json(cli, serve):
    target, bench = serve("2800")
    controller = bench.controllers[0]
    controller.stopped, controller.fault = True, (13, 8, 6, 4000)
    controller.tasks |= {1: (2, 0b100000), 6: (8, 0)}
    assert cli("tasks", target, "--json").json == {
        "stopped": True,
        "fault": {"code": 13, "name": "No such register", "step": 8, "data": 4000},
        "tasks": [{"task": 1, "step": 2, "parent": None}, {"task": 6, "step": 8, "parent": 1}],
    }


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ("2200", "2200"),
        ("2800iE", "20 rows, 8 columns"),
        ("5300", "192.0.2.10"),
        ("deltamax", "DeltaMax"),
        ("m1450", "M1450"),
    ],
)
def test_info_only_reads(cli, serve, model, words):
    target, bench = serve(model)
    assert words in cli("info", target, "--device", bench.family).out
    assert cli("info", target, "--device", bench.family, "--json").json["device"] == bench.family
    assert not (bench.controllers[0] if bench.controllers else bench.wire.port).log


def test_control_does_nothing_without_yes_and_a_reset_leaves_it_stopped(cli, serve):
    target, bench = serve("2800")
    assert cli("control", target, "reset").code == 2
    assert not bench.controllers[0].log
    assert cli("control", target, "reset", "--yes").code == 0
    assert list(bench.controllers[0].log) == [("run", "reset and stop")]
