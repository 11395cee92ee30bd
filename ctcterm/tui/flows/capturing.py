"""Saving the console's frames."""

from collections.abc import Sequence

from ctcterm.files.pcapng import save_pcapng
from ctcterm.link.tap import Frame
from ctcterm.model.errors import UsageError
from ctcterm.model.text import count
from ctcterm.session.viewable import Viewable
from ctcterm.tui.dialogs.talk import Talk
from ctcterm.tui.flows.files import suggest


async def save_frames(
    talk: Talk, session: Viewable, frames: Sequence[Frame], protocol: str
) -> None:
    if not (frames := [frame for frame in frames if frame.data]):
        raise UsageError("the list has no frames to save")
    path = await talk.file_to_save("Save for Wireshark", suggest(session, ".pcapng"), ".pcapng")
    await talk.work("Saving", lambda _: save_pcapng(path, session.title, frames, protocol))
    talk.say(f"Saved {count(len(frames), 'frame')} in {path.absolute()}", "good")
