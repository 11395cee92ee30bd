"""The actions that work in every panel. Flows are imported when first used, to start quickly."""

from collections.abc import Awaitable, Callable
from dataclasses import replace
from functools import partial

from ctcterm.model.profile import Feature
from ctcterm.model.text import sentence
from ctcterm.session.listening import ListenSession
from ctcterm.session.live import LiveSession
from ctcterm.session.pulse import Pulse
from ctcterm.session.viewable import ReplaySession, Viewable
from ctcterm.tui.actions import Action
from ctcterm.tui.dialogs.talk import Talk
from ctcterm.tui.flows.navigator import Navigator
from ctcterm.tui.flows.setup_actions import recovery_actions, setup_actions
from ctcterm.tui.flows.versions import versions_actions
from ctcterm.tui.verdict import full_stop, present_diagnosis, unconfirmed_machine
from ctcterm.tui.widgets.banner import Matter


class SessionActions:
    def __init__(self, talk: Talk, navigator: Navigator, session: Viewable, why: Action) -> None:
        """`why` leads to the evidence for the headline."""
        self._talk, self._navigator, self._session = talk, navigator, session
        self._why = why
        self.quit = Action(
            "q ctrl+c",
            "Quit",
            "Leave; outputs that you changed can be put back first.",
            self._leave,
        )
        self._interrupt = Action(
            "ctrl+c",
            "End pulses and quit",
            "End any pulse, and ask whether to quit.",
            self._ask_to_leave,
            on_bar=False,
        )

    def demo(self) -> list[Action]:
        if not (isinstance(self._session, LiveSession) and self._session.mishaps):
            return []
        about = "Jam the machine, make it fault, or pull its cable."
        return [Action("d", "Demo", about, self._mishap)]

    def keyed(self) -> list[Action]:
        session, menu = self._session, self._talk.menu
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
            on_bar=False,
        )
        if isinstance(session, ReplaySession):
            replay = session.replay
            return [
                Action(
                    "space", "Pause" if replay.playing else "Play", "Play or pause.", replay.toggle
                ),
                Action(
                    ",", "Back", "Step to the change before.", partial(replay.step, forwards=False)
                ),
                Action(
                    ".", "Step", "Step to the next change.", partial(replay.step, forwards=True)
                ),
                Action("j", "Trigger", "Jump to the next trigger.", self._jump),
                Action(
                    "<", "Slower", "Play slower.", partial(replay.change_speed, -1), on_bar=False
                ),
                Action(
                    ">", "Faster", "Play faster.", partial(replay.change_speed, 1), on_bar=False
                ),
                connection,
                evidence,
            ]
        if isinstance(session, ListenSession):
            return [self._summary(session), evidence, connection]
        assert isinstance(session, LiveSession)
        return [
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
                self._undo,
                on_bar=session.armed,
            ),
            Action(
                "t",
                "Trigger",
                "Save the last ten minutes now.",
                partial(session.recorder.fire, "the t key"),
                on_bar=False,
            ),
            replace(connection, on_bar=True),
            Action(
                "M",
                "Machine",
                "Rename this machine, or say that it is another.",
                self._choose_machine,
                on_bar=False,
            ),
            Action(
                "W",
                "Disarm" if session.armed else "Arm",
                "Allow writes, or go back to read-only. Five idle minutes or a lost link disarm.",
                self._arm,
            ),
            *([self._interrupt] if session.armed else []),
        ]

    def _summary(self, session: ListenSession) -> Action:
        return Action(
            "s",
            "Summary",
            "What is wrong with the line, in words.",
            lambda: self._talk.show("What was heard", session.monitor.summary()),
        )

    def unkeyed(self) -> list[Action]:
        live = self._files() + self._mishaps() if isinstance(self._session, LiveSession) else []
        live += recovery_actions(self._talk, self._session)
        return [*live, *self._recorder(), *self._connection()]

    def _has(self, feature: Feature) -> bool:
        profile = self._session.source.profile
        return bool(profile and feature in profile.features)

    def _files(self) -> list[Action]:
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

    def _recorder(self) -> list[Action]:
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

    def _connection(self) -> list[Action]:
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

    async def _leave(self) -> None:
        from ctcterm.tui.flows.connecting import leave

        await leave(self._talk, self._navigator, self._session)

    async def _ask_to_leave(self) -> None:
        """Ctrl+C is also what people press to copy."""
        lines = [f"{self._session.title} is armed.", "To copy what is under the cursor, press C."]
        await self._talk.ask("Quit ctcterm?", lines, {"y": "Quit"})
        await self._leave()

    async def _undo(self) -> None:
        from ctcterm.tui.flows.writing import undo

        await undo(self._talk, self._session)

    def _mishaps(self) -> list[Action]:
        assert isinstance(self._session, LiveSession)
        mishaps = self._session.mishaps.items()
        return [
            Action("", label, "", partial(lambda cause: self._talk.say(cause(), "warn"), cause))
            for label, cause in mishaps
        ]

    async def _mishap(self) -> None:
        await self._talk.menu("The simulated machine", self._mishaps())

    def _jump(self) -> None:
        assert isinstance(self._session, ReplaySession)
        if not self._session.replay.jump_to_trigger():
            self._talk.say("This recording has no trigger")

    def _arm(self) -> Awaitable[None] | None:
        from ctcterm.tui.flows.machines import arm

        assert isinstance(self._session, LiveSession)
        if not self._session.armed:
            return arm(self._talk, self._session)
        self._session.engine.gate.disarm()
        self._talk.say("Read-only again", "good")
        return None

    async def _choose_machine(self) -> None:
        from ctcterm.tui.flows.machines import choose

        assert isinstance(self._session, LiveSession)
        await choose(self._talk, self._session)

    def due_search(self) -> Action | None:
        session = self._session
        if isinstance(session, LiveSession) and (options := session.search.due):
            from ctcterm.tui.flows import connecting

            run = partial(connecting.search_on, self._talk, self._navigator, session, options)
            return Action("", "Search", "Look for other devices on this port.", run)
        return None

    def matters(self) -> list[Matter]:
        session = self._session
        if isinstance(session, ListenSession):
            problems = list(session.monitor.health.problems().values())
            first = [words.partition(". ")[0] for words in problems[:1]]
            return [Matter(words, "warn bold band", [self._summary(session)]) for words in first]
        if not isinstance(session, LiveSession):
            return self._headline()
        return [*self._stranded(session), *self._headline(), *self._which_machine(session)]

    def _headline(self) -> list[Matter]:
        diagnosis = present_diagnosis(self._session)
        text = diagnosis.headline
        if diagnosis.verdict == "abnormal":
            return [Matter(text, "warn bold band", [self._why])]
        if diagnosis.still and unconfirmed_machine(self._session) and not diagnosis.has_baseline:
            text = "It stands still. To learn why, say which machine this is"
        return [Matter(text, "band", [self._why])] if text else []

    def _stranded(self, session: LiveSession) -> list[Matter]:
        """One at a time: the next shows once this one is back."""
        if not (stranded := session.pulses.stranded):
            return []
        first, others = stranded[0], [str(pulse.change.address) for pulse in stranded[1:]]
        text = f"{', '.join(others)} and {first.alarm}" if others else first.alarm
        about = f"Switch {first.change.address} back, without arming."
        back = Action("B", "Switch it back", about, partial(self._switch_back, session, first))
        return [Matter(text, "bad solid", [back] if session.pulses.can_switch_back(first) else [])]

    async def _switch_back(self, session: LiveSession, stranded: Pulse) -> None:
        from ctcterm.tui.flows.pulsing import switch_back

        await switch_back(self._talk, session, stranded)

    def _which_machine(self, session: LiveSession) -> list[Matter]:
        if session.identity.sure:
            return []
        other = Action("M", "Other", "Say which machine this is.", self._choose_machine)
        if offer := session.identity.offer:
            agree = Action(
                "y", offer.answer, offer.question, partial(session.identity.agree, offer)
            )
            question, diagnosis = offer.question, present_diagnosis(session)
            if offer.machine and not (diagnosis.has_baseline or diagnosis.still):
                question = (
                    f"{full_stop(question)} Once you answer, its baseline can tell what is wrong"
                )
            return [Matter(question, "warn bold band", [agree, other])]
        if session.source.state.phase == "up" and (mismatch := session.identity.mismatch):
            return [
                Matter(sentence(mismatch), "bad bold band", [replace(other, label="Which is it?")])
            ]
        return []
