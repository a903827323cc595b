"""The dialog that makes one dataset of a folder of recordings."""

from collections.abc import Callable
from pathlib import Path

from PyQt5.QtWidgets import QWidget

from neurotic_like.base.errors import listing
from neurotic_like.dataset.series import describe_series
from neurotic_like.gui.forms import Field, Form, Values


def ask_for_values(
    parent: QWidget, folder: Path, recordings: list[Path], then: Callable[[Path], None]
) -> None:
    """`then` gets the descriptor that is written."""
    names = [path.name for path in recordings]

    def apply(values: Values) -> None:
        chosen = [path for path in recordings if path.name in values["names"]]
        then(describe_series(folder, chosen, values["values"], values["units"]))

    fields = [
        Field("names", "Recordings", "many", names, names),
        Field("values", "Their values", hint="in this order, such as 10 100 200"),
        Field("units", "Unit of the values", hint="such as µA", is_required=False),
    ]
    intro = f"Give {listing(names, 2)} a value each, such as the intensity of the stimulus."
    Form(parent, "Open a series", fields, apply, "Open", intro)
