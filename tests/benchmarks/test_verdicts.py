from benchmarks import lathe, verdicts


def test_only_the_first_suspect_counts():
    answer = {"suspects": [{"address": "I4"}, {"address": "I5"}]}
    marks = [verdicts.mark(answer, causes) for causes in (["I4", "I9"], ["I5"], ["I45"])]
    marks.append(verdicts.mark({"suspects": []}, ["I4"]))
    assert marks == ["right", "wrong", "wrong", "none"]
    assert verdicts.tally(marks) == "cause first in 1 of 4 (25.0%), a wrong one in 2 (50.0%)"


def test_the_lathe_is_skipped_with_a_note_without_its_folder(capsys):
    assert list(lathe.run()) == []
    assert "benchmarks.lathe FOLDER" in capsys.readouterr().err
