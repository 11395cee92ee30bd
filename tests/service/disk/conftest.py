import random
from pathlib import Path

import pytest

NOISE = random.Random(5).randbytes(9000)
FILES = {
    "boot.ini": b"",
    "_system/Programs/press.gz": NOISE + bytes(3000) + b"#~&" * 50,
    "_system/Scripts/Script 1.ini": b"20 = 1\nunix\r\ndos\n\x1a",
    "_system/Scripts/Öl.ini": b"x",
}


@pytest.fixture(autouse=True)
def password(monkeypatch):
    monkeypatch.setenv("CTCTERM_PASSWORD", "admin")


@pytest.fixture
def disk():
    """A folder that stands for a controller's disk."""
    for name, data in FILES.items():
        (path := Path("far", name).absolute()).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
    Path("far/_system/Web").mkdir()
    return Path("far").absolute()


def tree(folder):
    found = {p.relative_to(folder).as_posix(): p for p in Path(folder).rglob("*") if p.is_file()}
    return {name: path.read_bytes() for name, path in found.items() if ".ctcterm/" not in name}
