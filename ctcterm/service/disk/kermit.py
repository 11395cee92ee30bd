"""The disk by Kermit, with the controller as the server."""

import contextlib
import re
from collections.abc import Callable, Iterator
from functools import partial

from ctcterm.link.base import Link
from ctcterm.model.errors import CtctermError, Garbled, NoAnswer, Refused, UsageError
from ctcterm.model.options import Progress
from ctcterm.service.admin import Admin, Login, logged_in
from ctcterm.service.disk import kermit_packets as k
from ctcterm.service.disk import paths
from ctcterm.service.disk.base import (
    CannotList,
    Disk,
    Entry,
    NothingListed,
    PathRefused,
    Sink,
    no_progress,
)
from ctcterm.service.disk.kermit_line import MOST_TRIES, KermitLine
from ctcterm.service.disk.kermit_packets import Packet, Terms
from ctcterm.service.disk.listings import parse_listing
from ctcterm.service.reach import Reach

_LEAVE_SERVER = b"\x18"  # Ctrl+X
_FINISH_SECONDS = 0.5
_LATE_SECONDS = 1.5  # of silence, once a command has had to be sent again
_DOUBLE_SECONDS = 0.05  # otherwise: three of a USB adapter's lumps
_LEAVING_TRIES = 4
_SMALLEST_ROOM = 60  # on a noisy line packets shrink, as a short one is likelier to get through
_COMMAND_OVERHEAD = 8  # characters: its letter, a length, and room for a few prefixes
_LONGEST_TEXT = 8 * 2**20
_WEAK_CHECK = "the controller's Kermit has only a 6-bit check, which misses 1 damaged packet in 64"


@contextlib.contextmanager
def open_kermit(
    opener: Reach,
    login: Login,
    *,
    first: Callable[[Admin], None] = lambda admin: None,
    warn: Callable[[str], None] = lambda text: None,
) -> Iterator["KermitDisk"]:
    """`first` has the shell before the server does. `warn` is told if the port stays silent."""
    with logged_in(opener, login, warn) as admin:
        first(admin)
        disk = KermitDisk(admin.talk.link, opener.options.timeout)
        admin.enter("server")
        try:
            # Packets begin with the Ctrl+A that ends the shell, and leaves the port obeying text.
            if not admin.talk.hears(r"kermit"):
                said = admin.heard.strip().partition("\n")[0][:80]
                raise NoAnswer(f"`server` did not start Kermit: the shell says {said!r}")
            disk.line.settle()
            yield disk
        finally:
            with contextlib.suppress(CtctermError):
                disk.close()


class KermitDisk(Disk):
    def __init__(self, link: Link, timeout: float | None = None) -> None:
        self.line = KermitLine(link, timeout)
        self._seven_bits = link.framing.data_bits == 7
        self._offer = k.our_offer(seven_bits=self._seven_bits)
        self._home: str | None = None
        self._is_away = self._has_spoken = self._is_unsettled = False

    def close(self) -> None:
        line = self.line
        line.may_cancel = lambda: None
        if self._has_spoken:
            line.terms = Terms()
            line.send(Packet("G", 0, b"F"))  # the usual way, though the manual does not list it
            line.receive(_FINISH_SECONDS)
        for tried in range(_LEAVING_TRIES):
            line.settle(_DOUBLE_SECONDS)
            line.link.send(b"\r" * bool(tried) + _LEAVE_SERVER)  # a CR ends a packet that was cut
            if line.hears(b">", _FINISH_SECONDS):
                break
        line.settle()

    @contextlib.contextmanager
    def _transaction(self) -> Iterator[None]:
        line = self.line
        # Every command is packet 0, so a late or doubled answer would pass for the next one's.
        line.settle(_LATE_SECONDS if self._is_unsettled else _DOUBLE_SECONDS)
        line.terms, repeats = line.terms._replace(check=1), line.repeats
        self._has_spoken = self._is_unsettled = True
        try:
            yield
            self._is_unsettled = line.repeats != repeats
        except Refused:
            self._is_unsettled = line.repeats != repeats
            raise
        except NoAnswer:
            raise
        except BaseException:
            with contextlib.suppress(CtctermError):
                line.send(Packet("E", 0, b"Cancelled"))
                line.settle()
            raise
        finally:
            line.may_cancel = lambda: None

    def _agree(self, theirs: bytes) -> Terms:
        terms = k.agree(theirs, seven_bits=self._seven_bits)
        if self._seven_bits and not terms.high_prefix:
            raise UsageError("this Kermit cannot carry files over 7 data bits. Set the port to 8")
        self.doubt = _WEAK_CHECK if terms.check == 1 else self.doubt
        return terms

    def _offer_terms(self, kind: str) -> Terms:
        answer = self.line.exchange(Packet(kind, 0, self._offer), _answers_offer)
        return self._agree(answer.data)

    def _packed(self, text: bytes) -> bytes:
        terms = self.line.terms
        data, end = k.encode(text, 0, terms.room, terms)
        if end < len(text):
            raise UsageError(f"{text[-60:].decode(errors='replace')!r} is too long for Kermit")
        return data

    def _command(self, letter: str, argument: str | None = None) -> str:
        """A command for the server itself, and what it says to that."""
        text = bytearray()

        def keep(piece: bytes) -> None:
            text.extend(piece)
            if len(text) > _LONGEST_TEXT:
                raise Garbled("its answer does not end")

        field = b"" if argument is None else argument.encode()
        request = letter.encode() + (k.char(min(len(field), k.SHORT)) + field if field else b"")
        with self._transaction():
            answer = self.line.exchange(Packet("G", 0, self._packed(request)), _answers_command)
            if answer.kind == "Y":
                return self.line.text_of(answer)
            self._receive(answer, "", keep, no_progress)
        return text.decode(errors="replace")

    def _receive(self, packet: Packet, name: str, sink: Sink, progress: Progress) -> None:
        line, done, size, files = self.line, 0, None, 0
        while packet.kind != "B":
            acknowledgement = k.frame(Packet("Y", packet.number), line.terms)
            if packet.kind == "S":
                acknowledgement = k.frame(Packet("Y", packet.number, self._offer), line.terms)
                line.terms = self._agree(packet.data)
            elif packet.kind in ("F", "X"):
                if (files := files + 1) > 1 or (name and not _is_named(line.text_of(packet), name)):
                    raise Garbled(f"the controller sends {line.text_of(packet)[:60]!r} instead")
            elif packet.kind == "A":
                size = k.size_among(packet.data) if size is None else size
            elif packet.kind == "D":
                sink(piece := _decoded(packet, line.terms))
                done += len(piece)
            elif packet.kind != "Z" or packet.data:
                raise Garbled("the controller gave up sending it")
            line.may_cancel = partial(progress, done, size or 0)
            is_whole, due = packet.kind == "Z", (packet.number + 1) % 64
            try:
                packet = line.repeat(acknowledgement, partial(_is_next, due))
            except Refused as refusal:
                if files:
                    raise Garbled(f"it was cut short: {refusal}") from None
                raise
            if packet.kind == "B" and not is_whole:
                raise Garbled("the controller ended without the whole file")
        line.send(Packet("Y", packet.number))
        if size is not None and done != size and name:
            raise Garbled(f"{done:,} bytes came, of a file of {size:,}")

    def _go_home(self) -> None:
        if self._is_away and self._home:
            self._change_to(self._home)
            self._is_away = False

    def entries(self, folder: str) -> list[Entry]:
        self._go_home()
        try:
            text = self._command("D", paths.join(folder, "*") if folder else None)
        except Refused as refusal:
            if re.search("no files|not found", str(refusal), re.I):
                raise NothingListed(f"there is nothing in {folder or 'the root folder'}") from None
            raise CannotList(f"Kermit cannot list {folder or 'the disk'}: {refusal}") from None
        if (found := parse_listing(text.splitlines())) is None:
            raise CannotList("the controller's listing is not understood")
        return [entry._replace(name=entry.name.rpartition("/")[2]) for entry in found]

    def get(self, path: str, sink: Sink, progress: Progress) -> None:
        self._go_home()
        name = paths.split(path)[1]
        try:
            self._get(path, name, sink, progress)
        except Refused as refusal:
            if " " not in path:
                raise PathRefused(path, str(refusal)) from None
            self._get(f"{{{path}}}", name, sink, progress)  # some take a space to part two names

    def _get(self, request: str, name: str, sink: Sink, progress: Progress) -> None:
        line = self.line
        with self._transaction():
            line.may_cancel = partial(progress, 0, 0)
            line.terms = self._offer_terms("I")._replace(check=1)
            first = line.exchange(
                Packet("R", 0, self._packed(request.encode())), lambda p: p.kind == "S"
            )
            self._receive(first, name, sink, progress)

    def enter(self, folder: str) -> None:
        if self._home is None:
            with self._transaction():  # a long path needs long packets
                self.line.terms = self._offer_terms("I")
            self._home = self._where()
        if not folder:
            self._go_home()
            return
        wanted = folder if folder.startswith("/") else paths.join(self._home, folder)
        self._is_away = True
        self._change_to(wanted, makes=True)
        if (where := self._where()).lower() != wanted.lower():
            raise Refused(f"the controller is in {where[-60:]!r}, and not in {folder}")

    def _where(self) -> str:
        if not (told := self._command("A").strip()):
            raise Refused("the controller does not tell which folder it is in")
        return "/" + told.replace("\\", "/").strip("/")

    def _change_to(self, folder: str, *, makes: bool = False) -> None:
        """By whole paths while they fit a packet, so that a command sent twice does no harm."""

        def fits(path: str) -> bool:
            return len(path.encode()) <= min(self.line.terms.room, k.SHORT) - _COMMAND_OVERHEAD

        with contextlib.suppress(Refused):
            if fits(folder):
                self._command("C", folder)
                return
        self._command("C", reached := "/")
        for name in filter(None, folder.split("/")):
            reached = paths.join(reached, name)
            step = reached if fits(reached) else name
            try:
                self._command("C", step)
            except Refused:
                if not makes:
                    raise
                with contextlib.suppress(Refused):
                    self._command("m", step)
                self._command("C", step)

    def replace(self, name: str, data: bytes, progress: Progress) -> str:
        """A Kermit may keep the old file, store the new one under another name, and not say so."""
        try:
            self._command("E", name)
        except Refused:
            self.put(name, data, progress)
            found = bytearray()
            self._get(name, name, found.extend, no_progress)
            if found != data:
                raise Garbled("the controller has kept the old file under that name") from None
            return "read back"
        try:
            return self.put(name, data, progress)
        except Refused as refusal:
            raise Garbled(str(refusal)) from None

    def put(self, name: str, data: bytes, progress: Progress) -> str:
        line = self.line
        with self._transaction():
            line.terms = self._offer_terms("S")
            told = line.text_of(self._deliver(Packet("F", 1, self._packed(name.encode()))))
            number = 2
            if line.terms.attributes:
                if self._deliver(Packet("A", 2, k.attributes_of(len(data)))).data[:1] == b"N":
                    line.send(Packet("E", 3, b"Cancelled"))
                    raise Refused("the controller declines the file. Is its disk full?")
                number = 3
            try:
                number = self._send_data(number, data, progress)
                line.may_cancel = lambda: None
                self._deliver(Packet("Z", number))
            except Refused as refusal:
                raise Garbled(str(refusal)) from None
            with contextlib.suppress(CtctermError):  # it has the file, and may be restarting
                self._deliver(Packet("B", number + 1), tries=2)
        stored = paths.split(told)[1]
        renamed = f"; it is stored as {stored}" if stored.lower() not in ("", name.lower()) else ""
        return f"each packet was checked and acknowledged{renamed}"

    def _send_data(self, number: int, data: bytes, progress: Progress) -> int:
        line, start = self.line, 0
        room = line.terms.room
        while start < len(data):
            line.may_cancel, repeats = partial(progress, start, len(data)), line.repeats
            piece, start = k.encode(data, start, room, line.terms)
            if self._deliver(Packet("D", number, piece)).data[:1] in (b"X", b"Z"):
                raise Garbled("the controller asked to stop")
            number += 1
            wanted = room + room // 4 if line.repeats == repeats else room // 2
            room = min(max(wanted, _SMALLEST_ROOM), line.terms.room)
        return number

    def _deliver(self, packet: Packet, tries: int = MOST_TRIES) -> Packet:
        answers = (("Y", packet.number % 64), ("N", (packet.number + 1) % 64))
        return self.line.exchange(packet, lambda answer: answer[:2] in answers, tries)


def _answers_offer(packet: Packet) -> bool:
    return packet[:2] == ("Y", 0) and k.is_offer(packet.data)


def _answers_command(packet: Packet) -> bool:
    """C-Kermit acknowledges a change of folder twice, the second time as packet 1."""
    return packet[:2] == ("Y", 0) or packet.kind in ("S", "X")


def _is_next(number: int, packet: Packet) -> bool:
    return packet.number == number and packet.kind not in ("N", "Y", "E")


def _decoded(packet: Packet, terms: Terms) -> bytes:
    try:
        return k.decode(packet.data, terms)
    except ValueError as error:
        raise Garbled(str(error)) from None


def _is_named(told: str, name: str) -> bool:
    """A server may change the letters' case, and marks that it thinks unusual."""

    def plain(text: str) -> str:
        return re.sub(r"[^a-wyz0-9]", "", re.split(r"[/\\]", text)[-1].lower())

    return plain(told) == plain(name)
