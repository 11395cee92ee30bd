"""The menus behind b, r and c. Flows are imported when first used, to start quickly."""

from collections.abc import Awaitable, Callable
from functools import partial

from ctcterm.model.profile import Feature
from ctcterm.session.listening import ListenSession
from ctcterm.session.live import LiveSession
from ctcterm.session.viewable import Viewable
from ctcterm.tui.actions import Action
from ctcterm.tui.dialogs.talk import Talk
from ctcterm.tui.flows.navigator import Navigator
from ctcterm.tui.flows.setup_actions import setup_actions
from ctcterm.tui.flows.versions import versions_actions


class SessionMenus:
    def __init__(self, talk: Talk, navigator: Navigator, session: Viewable) -> None:
        self._talk, self._navigator, self._session = talk, navigator, session

    def _has(self, feature: Feature) -> bool:
        profile = self._session.source.profile
        return bool(profile and feature in profile.features)

    def files(self) -> list[Action]:
        from ctcterm.tui.flows import files, naming

        talk, session = self._talk, self._session
        assert isinstance(session, LiveSession)

        def entry(
            flow: Callable[[Talk, LiveSession], Awaitable[None]], label: str, about: str
        ) -> Action:
            return Action("", label, about, partial(flow, talk, session))

        entries = [
            entry(
                files.save_snapshot,
                "Save a snapshot",
                "Back up registers, tables, I/O and settings to a file.",
            ),
            entry(
                files.compare_live,
                "Compare a snapshot with the machine",
                "Find what has changed since it was taken.",
            ),
            entry(
                files.restore,
                "Restore a snapshot",
                "See the plan first. The present state is saved before any write.",
            ),
            entry(files.compare_files, "Compare two snapshots", "What differs between two files."),
        ]
        if self._has("table"):
            entries += [
                entry(
                    files.export_table, "Export a table", "As .csv, or as the controller's .tab."
                ),
                entry(
                    files.import_table,
                    "Import a table",
                    "Checks the file, and writes only the differences.",
                ),
            ]
        if self._has("system"):
            from ctcterm.tui.flows import disk

            about = "Back up, get and put the files of a 5200 or 5300."
            entries.append(entry(disk.menu, "The controller's disk", about))
        if self._has("cams"):
            entries += [
                entry(files.export_cams, "Export the cam program", "As .csv."),
                entry(
                    files.import_cams,
                    "Import a cam program",
                    "Writes only the channels that differ.",
                ),
            ]
        return [
            *entries,
            entry(
                files.save_as_workspace,
                "Save the workspace",
                "Connection, symbols, watch lists, formats, limits and triggers in one file.",
            ),
            entry(
                files.load_symbols,
                "Load a symbol file",
                "Quickstep 2, QuickBuilder, or a CSV of address and name.",
            ),
            entry(
                naming.export_names, "Save the names", "As a symbol file, with their descriptions."
            ),
            entry(files.show_journal, "Show the journal", "The last writes, and how each ended."),
        ]

    def recorder(self) -> list[Action]:
        from ctcterm.tui.flows import recording

        talk, session = self._talk, self._session
        report = Action(
            "",
            "Save a report",
            "One HTML page with the fault, tasks, timeline and values, to send on.",
            partial(recording.save_report, talk, session),
        )
        export = Action(
            "",
            "Export the changes",
            "As .csv for a spreadsheet, or .vcd for PulseView and GTKWave.",
            partial(recording.export, talk, session),
        )
        replay = Action(
            "",
            "Replay a recording",
            "Leaves this screen, and opens a saved recording.",
            partial(recording.open_recording, talk, self._navigator, session),
        )
        save = Action(
            "",
            "Save the recording",
            "The last ten minutes, for `ctcterm replay`.",
            partial(recording.save_recording, talk, session),
        )
        if isinstance(session, ListenSession):
            return [report, save, export, replay]
        if not isinstance(session, LiveSession):
            return [report, export, replay]
        return [
            report,
            save,
            export,
            Action(
                "",
                "Triggers",
                "What saves a recording and rings the bell.",
                partial(recording.edit_triggers, talk, session),
            ),
            Action(
                "",
                "Background recording on or off",
                "Whether I/O and tasks are polled while hidden.",
                partial(recording.toggle_background, talk, session),
            ),
            replay,
        ]

    def connection(self) -> list[Action]:
        from ctcterm.tui.flows import connecting

        talk, navigator, session = self._talk, self._navigator, self._session
        elsewhere = Action(
            "",
            "Connect to something else",
            "Back to the list of ports.",
            partial(connecting.go_to_connect_page, talk, navigator, session),
        )
        if not isinstance(session, LiveSession):
            return [elsewhere]
        entries = [
            elsewhere,
            Action(
                "",
                "Switch ring node",
                "Talk to another controller on the same ring.",
                partial(connecting.switch_node, talk, navigator, session),
            ),
            Action(
                "",
                "Scan this line",
                "Find the device, baud rate, protocol and ring size. Reads only.",
                partial(connecting.scan_again, talk, navigator, session),
            ),
            Action(
                "",
                "Doctor",
                "Measure errors, latency and echo, and name the likely cause. Reads only.",
                partial(connecting.judge_line, talk, navigator, session),
            ),
        ]
        entries += setup_actions(talk, navigator, session)
        entries += versions_actions(talk, session)
        if self._has("system"):
            entries.append(
                Action(
                    "",
                    "Admin shell",
                    "Of a 5200 or 5300. It needs arming, as commands act at once.",
                    partial(connecting.shell, talk, navigator, session),
                )
            )
        return entries
