"""The actions that work in every panel. Flows are imported when first used, to start quickly."""

from collections.abc import Awaitable
from dataclasses import replace
from functools import partial

from ctcterm.model.text import sentence
from ctcterm.session.listening import ListenSession
from ctcterm.session.live import LiveSession
from ctcterm.session.pulse import Pulse
from ctcterm.session.viewable import ReplaySession, Viewable
from ctcterm.tui.actions import Action
from ctcterm.tui.dialogs.talk import Talk
from ctcterm.tui.flows.navigator import Navigator
from ctcterm.tui.flows.setup_actions import recovery_actions, setup_actions
from ctcterm.tui.pages.session_menus import SessionMenus
from ctcterm.tui.verdict import full_stop, present_diagnosis, unconfirmed_machine
from ctcterm.tui.widgets.banner import Matter


class SessionActions:
    def __init__(self, talk: Talk, navigator: Navigator, session: Viewable, why: Action) -> None:
        """`why` leads to the evidence for the headline."""
        self._talk, self._navigator, self._session = talk, navigator, session
        self._why, self._menus = why, SessionMenus(talk, navigator, session)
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
            lambda: menu("Recorder", self._menus.recorder()),
        )
        connection = Action(
            "c",
            "Connect",
            "Another target or ring node; scan, doctor and shell.",
            lambda: menu("Connection", self._menus.connection()),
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
                lambda: menu("Backup and files", self._menus.files()),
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
        live = (
            self._menus.files() + self._mishaps() if isinstance(self._session, LiveSession) else []
        )
        live += recovery_actions(self._talk, self._session)
        return [*live, *self._menus.recorder(), *self._menus.connection()]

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
            if session.lost:
                ended = "Listening has ended, as a port has gone. Quit, and start it again"
                return [Matter(ended, "bad bold band", [self._summary(session)])]
            problems = list(session.monitor.health.problems().values())
            first = [words.partition(". ")[0] for words in problems[:1]]
            return [Matter(words, "warn bold band", [self._summary(session)]) for words in first]
        if not isinstance(session, LiveSession):
            return self._headline()
        state = self._limited(session) or self._headline()
        return [*self._stranded(session), *state, *self._which_machine(session)]

    def _limited(self, session: LiveSession) -> list[Matter]:
        profile = session.source.profile
        if not (profile and profile.warning and session.source.state.phase == "up"):
            return []
        cause = sentence(profile.warning.partition(". ")[0])
        cures = setup_actions(self._talk, self._navigator, session, "A")
        return [Matter(cause, "warn bold band", cures)]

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
