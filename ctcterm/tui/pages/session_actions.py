"""The actions that work in every panel. Flows are imported when first used, to start quickly."""

from collections.abc import Awaitable, Callable
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING

from ctcterm.session.live import LiveSession, ReplaySession, Viewable
from ctcterm.tui.actions import Action

if TYPE_CHECKING:
    from ctcterm.tui.app import CtcApp


class SessionActions:
    def __init__(self, app: "CtcApp", session: Viewable) -> None:
        self._app, self._session = app, session
        self.quit = Action(
            "q ctrl+c",
            "Quit",
            "Leave; outputs that you changed can be put back first.",
            self._flow("connecting", "leave"),
        )

    def _flow(self, module: str, name: str) -> Callable[[], Awaitable[object]]:
        def run() -> Awaitable[object]:
            result: Awaitable[object] = getattr(import_module(f"ctcterm.tui.flows.{module}"), name)(
                self._app, self._session
            )
            return result

        return run

    def keyed(self) -> list[Action]:
        session, menu = self._session, self._app.talk.menu
        evidence = Action(
            "r",
            "Report",
            "The recorder: reports, exports, triggers and recordings.",
            lambda: menu("Recorder", self._recorder()),
        )
        connection = Action(
            "c",
            "Connect",
            "Another target or ring node; scan, doctor and shell.",
            lambda: menu("Connection", self._connection()),
            False,
        )
        if isinstance(session, ReplaySession):
            replay = session.replay
            return [
                Action(
                    "space", "Pause" if replay.playing else "Play", "Play or pause.", replay.toggle
                ),
                Action(",", "Back", "Step to the change before.", partial(replay.step, False)),
                Action(".", "Step", "Step to the next change.", partial(replay.step, True)),
                Action("j", "Trigger", "Jump to the next trigger.", self._jump),
                Action("<", "Slower", "Play slower.", partial(replay.change_speed, -1), False),
                Action(">", "Faster", "Play faster.", partial(replay.change_speed, 1), False),
                connection,
                evidence,
            ]
        assert isinstance(session, LiveSession)
        demo = [
            Action("d", "Demo", "Jam the machine, make it fault, or pull its cable.", self._mishap)
        ]
        return [
            *demo * bool(session.mishaps),
            Action(
                "b",
                "Backup",
                "Snapshots, table files, the workspace and symbols.",
                lambda: menu("Backup and files", self._files()),
            ),
            evidence,
            Action(
                "u",
                "Undo",
                "Take the last write back.",
                self._flow("writing", "undo"),
                session.armed,
            ),
            Action(
                "t",
                "Trigger",
                "Save the last ten minutes now.",
                partial(session.recorder.fire, "the t key"),
                False,
            ),
            connection._replace(on_bar=True),
            Action(
                "W",
                "Disarm" if session.armed else "Arm",
                "Allow writes, or go back to read-only. Five idle minutes or a lost link disarm.",
                self._arm,
            ),
        ]

    def unkeyed(self) -> list[Action]:
        live = self._files() + self._mishaps() if isinstance(self._session, LiveSession) else []
        return [*live, *self._recorder(), *self._connection()]

    def _entries(self, module: str, *entries: tuple[str, str, str] | bool) -> list[Action]:
        chosen = (entry for entry in entries if isinstance(entry, tuple))
        return [Action("", label, about, self._flow(module, name)) for name, label, about in chosen]

    def _has(self, feature: str) -> bool:
        profile = self._session.source.profile
        return bool(profile and feature in profile.features)

    def _files(self) -> list[Action]:
        return self._entries(
            "files",
            (
                "save_snapshot",
                "Save a snapshot",
                "Back up registers, tables, I/O and settings to a file.",
            ),
            (
                "compare_live",
                "Compare a snapshot with the machine",
                "Find what has changed since it was taken.",
            ),
            (
                "restore",
                "Restore a snapshot",
                "See the plan first. The present state is saved before any write.",
            ),
            ("compare_files", "Compare two snapshots", "What differs between two files."),
            self._has("table")
            and ("export_table", "Export a table", "As .csv, or as the controller's .tab."),
            self._has("table")
            and (
                "import_table",
                "Import a table",
                "Checks the file, and writes only the differences.",
            ),
            self._has("cams") and ("export_cams", "Export the cam program", "As .csv."),
            self._has("cams")
            and ("import_cams", "Import a cam program", "Writes only the channels that differ."),
            (
                "save_as_workspace",
                "Save the workspace",
                "Connection, symbols, watch lists, formats, limits and triggers in one file.",
            ),
            (
                "load_symbols",
                "Load a symbol file",
                "Quickstep 2, QuickBuilder, or a CSV of address and name.",
            ),
            ("show_journal", "Show the journal", "The last writes, and how each ended."),
        )

    def _recorder(self) -> list[Action]:
        live = isinstance(self._session, LiveSession)
        return self._entries(
            "recording",
            (
                "save_report",
                "Save a report",
                "One HTML page with the fault, tasks, timeline and values, to send on.",
            ),
            live
            and (
                "save_recording",
                "Save the recording",
                "The last ten minutes, for `ctcterm replay`.",
            ),
            (
                "export",
                "Export the changes",
                "As .csv for a spreadsheet, or .vcd for PulseView and GTKWave.",
            ),
            live and ("edit_triggers", "Triggers", "What saves a recording and rings the bell."),
            live
            and (
                "toggle_background",
                "Background recording on or off",
                "Whether I/O and tasks are polled while hidden.",
            ),
            (
                "open_recording",
                "Replay a recording",
                "Leaves this screen, and opens a saved recording.",
            ),
        )

    def _connection(self) -> list[Action]:
        live = isinstance(self._session, LiveSession)
        return self._entries(
            "connecting",
            ("go_to_connect_page", "Connect to something else", "Back to the list of ports."),
            live
            and ("switch_node", "Switch ring node", "Talk to another controller on the same ring."),
            live
            and (
                "scan_again",
                "Scan this line",
                "Find the device, baud rate, protocol and ring size. Reads only.",
            ),
            live
            and (
                "judge_line",
                "Doctor",
                "Measure errors, latency and echo, and name the likely cause. Reads only.",
            ),
            live
            and self._has("system")
            and (
                "shell",
                "Admin shell",
                "Of a 5200 or 5300. It needs arming, as commands act at once.",
            ),
        )

    def _mishaps(self) -> list[Action]:
        assert isinstance(self._session, LiveSession)
        mishaps = self._session.mishaps.items()
        return [
            Action("", label, "", partial(lambda cause: self._app.talk.say(cause(), "warn"), cause))
            for label, cause in mishaps
        ]

    async def _mishap(self) -> None:
        await self._app.talk.menu("The simulated machine", self._mishaps())

    def _jump(self) -> None:
        assert isinstance(self._session, ReplaySession)
        if not self._session.replay.jump_to_trigger():
            self._app.talk.say("This recording has no trigger")

    def _arm(self) -> None:
        assert isinstance(self._session, LiveSession)
        gate = self._session.engine.gate
        if gate.armed:
            gate.disarm()
            self._app.talk.say("Read-only again", "good")
        else:
            gate.arm()
            self._app.talk.say(
                "Armed: writes now reach the machine, each after one more question", "warn"
            )
