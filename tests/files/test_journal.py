import os

from ctcterm.files.journal import journal_path, read_journal
from tests.support import SAMPLES


def test_version_1_opens_whole_and_a_write_with_no_outcome_is_unknown():
    entries = read_journal(SAMPLES / "journal-v1.jsonl")
    assert [(e.address, e.name, e.old, e.new, e.outcome) for e in entries] == [
        ("R10", "partsGood", 100, 1200, "done"),
        ("O14", "clampOn", 0, 1, "unknown"),
    ]


def test_a_line_cut_by_a_power_failure_spoils_no_other(cli):
    cli("write", "sim://2800?baud=0", "R1=5")
    with journal_path().open("ab") as file:
        file.write(b'{"version": 1, "id"')
    cli("write", "sim://2800?baud=0", "R2=6")
    assert [(e.address, e.outcome) for e in read_journal()] == [("R1", "done"), ("R2", "done")]


def test_a_journal_that_cannot_be_written_is_reported_and_stops_no_repair(cli):
    journal_path().mkdir(parents=True)
    outcome = cli("write", "sim://2800?baud=0", "R1=5")
    assert outcome.code == 0
    assert "could not be written" in outcome.err


def test_each_write_is_on_disk_before_it_is_sent(cli, serve, monkeypatch):
    target, bench = serve("2800")
    synced = []

    def note(descriptor):
        if journal_path().exists() and os.path.samestat(
            os.fstat(descriptor), journal_path().stat()
        ):
            synced.append((read_journal()[-1].address, len(bench.controllers[0].log)))

    monkeypatch.setattr(os, "fsync", note)
    assert cli("write", target, "R1=5", "R7=6").code == 0
    assert synced == [("R1", 0), ("R7", 1)]


def test_a_journal_that_an_editor_saved_as_utf16_keeps_its_entries(tmp_path):
    sample, path = SAMPLES / "journal-v1.jsonl", tmp_path / "journal.jsonl"
    *saved, appended = sample.read_text("utf-8").splitlines(keepends=True)
    path.write_bytes("".join(saved).encode("utf-16") + b"\n" + appended.encode())
    assert read_journal(path) == read_journal(sample) != []
