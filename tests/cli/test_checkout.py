from pathlib import Path

from tests.support import wait_for


def test_a_checkout_announces_is_kept_and_resumes(serve, spawn, cli):
    target, bench = serve("2800")
    process = spawn("checkout", target, "--sheet", "sheet.json")
    wait_for(Path("sheet.json").exists)
    bench.controllers[0].points["I"][1] = 1
    assert process.stdout.readline().endswith("I2 ON\n")
    wait_for(lambda: '"changes": 1' in Path("sheet.json").read_text("utf-8"))
    process.kill()
    process.wait()
    outcome = cli(
        "checkout",
        target,
        "--sheet",
        "sheet.json",
        "--duration",
        "0",
        "--note",
        "I2=loose",
        "--export",
        "a.csv",
    )
    assert "Checked 1/" in outcome.out
    assert "loose" in Path("a.csv").read_text("utf-8")


def test_a_point_is_ticked_by_hand(cli):
    checkout = "checkout", "sim://2800?baud=0", "--duration", "0", "--tick"
    assert ", 1/256 outputs" in cli(*checkout, "O3").out
    assert "not an input or an output" in cli(*checkout, "R1").err
