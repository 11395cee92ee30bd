"""Asking for a controller's user and password."""

from ctcterm.service.admin import USUAL_USER, Login, password_from_environment
from ctcterm.tui.dialogs.talk import Talk


async def ask_login(talk: Talk, where: str) -> Login:
    title = f"Log in to {where}"
    user = await talk.prompt(
        title, ["The user's name."], lambda text: text.strip() or USUAL_USER, USUAL_USER
    )
    if (password := password_from_environment()) is None:
        password = await talk.prompt_password(title, [f"The password of {user}. It is not kept."])
    return Login(user, password)
