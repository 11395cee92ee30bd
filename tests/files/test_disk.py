import pytest

from ctcterm.files.disk import MEGABYTE, read_text, replacing, write_text
from ctcterm.model.errors import UsageError

TEXT = "Größe,°C\n1,2\n"


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_text_reads_the_same_however_it_was_saved(tmp_path, encoding, ending):
    (path := tmp_path / "a").write_bytes(TEXT.replace("\n", ending).encode(encoding))
    warnings = []
    assert read_text(path, MEGABYTE, warnings) == TEXT
    assert bool(warnings) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (b"PK\x03\x04rest", "Save it as CSV"),
        (b"abcdefgh\0ijklmnop", "not a text file"),
        (b"1" * (MEGABYTE + 1), "over 1 MB"),
    ],
    ids=["workbook", "binary", "huge"],
)
def test_what_is_not_text_of_a_sane_size_is_refused(tmp_path, data, reason):
    (path := tmp_path / "a").write_bytes(data)
    with pytest.raises(UsageError, match=reason):
        read_text(path, MEGABYTE)


def test_a_write_that_fails_midway_leaves_the_old_file_and_nothing_else(tmp_path):
    write_text(path := tmp_path / "a.txt", "old")
    with pytest.raises(UsageError, match="No space"), replacing(path) as scratch:
        scratch.write_bytes(b"half")
        raise OSError(28, "No space left on device")
    assert [(file.name, file.read_bytes()) for file in tmp_path.iterdir()] == [("a.txt", b"old")]


def test_one_pasted_line_does_not_spoil_the_others_and_accents_are_joined(tmp_path):
    (path := tmp_path / "a").write_bytes("Gro\u0308ße\n".encode() + "Stück\n".encode("cp1252"))
    assert read_text(path, MEGABYTE) == "Größe\nStück\n"
