import re


def test_back_up_change_find_and_restore(cli, serve):
    target, bench = serve("2800")
    controller = bench.controllers[0]
    assert cli("snapshot", "save", target, "good.json").code == 0
    assert cli("snapshot", "save", target, "good.json").code == 2
    controller.registers[7] = 1
    outcome = cli("snapshot", "diff", "good.json", target)
    assert (outcome.code, outcome.out) == (1, "R7: 70 -> 1\n")

    outcome = cli("snapshot", "restore", target, "good.json")
    assert (outcome.code, list(controller.log)) == (2, [])
    assert "R7: 1 -> 70" in outcome.out
    outcome = cli("snapshot", "restore", target, "good.json", "--yes")
    assert (outcome.code, list(controller.log)) == (0, [("R7", 70)])
    assert cli("snapshot", "diff", "good.json", target).code == 0

    before = re.search(r"saved in (.*)", outcome.out)[1]
    assert cli("snapshot", "diff", "good.json", before, "--json").json == [
        {"address": "R7", "name": "", "first": 70, "second": 1}
    ]
