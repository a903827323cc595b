"""Asks the user the questions that come up during a download."""

from collections.abc import Callable

from PyQt5.QtWidgets import QWidget

from neurotic_like.gui.forms import Field, Form, Values
from neurotic_like.remote import logins
from neurotic_like.remote.download import NeedsConsent


def ask_about(parent: QWidget, error: Exception, go_on: Callable[[bool], None]) -> bool:
    """Whether it is such a question. `go_on` hears whether files may now go outside the folder."""
    if isinstance(error, NeedsConsent):
        intro = f"{error.question}\n\nAllow that only if you trust the descriptor."
        Form(parent, "Download", [], lambda _: go_on(True), "Allow", intro)
    elif isinstance(error, logins.NeedsLogin):
        origin = error.origin

        def log_in(values: Values) -> None:
            logins.give(
                origin, logins.Login(values["user"], values["password"]), remember=values["keep"]
            )
            go_on(False)

        fields = [
            Field("user", "User name", value=error.user),
            Field("password", "Password", "secret"),
            Field("keep", "Remember them in the system's keyring", "flag", False),
        ]
        Form(parent, "Log in", fields, log_in, "Download", error.question)
    return isinstance(error, NeedsConsent | logins.NeedsLogin)
