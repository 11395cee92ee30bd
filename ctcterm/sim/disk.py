"""A simulated controller's disk."""

import posixpath
from collections.abc import Callable

_FOLDERS = ("Datatables", "Emails", "Firmware", "Messages", "Programs", "Scripts", "Web")


class SimDisk:
    def __init__(self, note: Callable[[tuple[str, object]], None]) -> None:
        """`note` is told of each change."""
        self._note = note
        self.folders = {"/", "/_system", *(f"/_system/{name}" for name in _FOLDERS)}
        self.files = {
            "/_system/Programs/press.gz": bytes(n * n % 251 for n in range(6000)),
            "/_system/Scripts/Script001.ini": b"# sets the recipe\r\n20 = 1\r\n",
            "/_system/Messages/Log001.log": b"cycle 1194 done\r\n",
        }

    @staticmethod
    def resolve(folder: str, path: str) -> str:
        return "/" + posixpath.normpath(posixpath.join(folder, path)).lstrip("/")

    def children(self, folder: str) -> list[str]:
        every = sorted({*self.folders, *self.files} - {"/"})
        return [path for path in every if posixpath.dirname(path) == folder]

    def can_create(self, path: str) -> bool:
        return posixpath.dirname(path) in self.folders and path not in self.folders

    def make_folder(self, path: str) -> bool:
        if made := self.can_create(path) and path not in self.files:
            self.folders.add(path)
            self._note(("folder", path))
        return made

    def store(self, path: str, data: bytes) -> None:
        """One in the root folder is executed, and not kept."""
        if posixpath.dirname(path) == "/":
            self._note(("executed", path))
        else:
            self.files[path] = data
            self._note(("file", path))

    def delete(self, path: str) -> bool:
        if found := path in self.files:
            del self.files[path]
            self._note(("deleted", path))
        return found
