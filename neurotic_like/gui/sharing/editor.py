"""The form in which a dataset is created or edited without typing YAML."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from PyQt5.QtWidgets import QWidget

from neurotic_like.base.errors import InputError
from neurotic_like.base.files import relative_name
from neurotic_like.descriptor import DESCRIPTOR_SUFFIXES, DescriptorError, Entry
from neurotic_like.descriptor.nodes import resolved
from neurotic_like.descriptor.settings import with_plugins
from neurotic_like.descriptor.writer import add_dataset, rename_dataset, require_free, save_settings
from neurotic_like.gui.dock_window import DockWindow
from neurotic_like.gui.forms import Field, Form, Values
from neurotic_like.gui.key_forms import KeyForm

Then = Callable[[Path, str], None]  # gets the descriptor, and the dataset's name

# Keys that are not listed, such as those of plug-ins, go on a last page.
_PAGES = {
    "Files": "description data_file video_file annotations_file annotations_args "
    "epoch_encoder_file data_dir remote_data_dir",
    "Recording": "io_args io_class data_offset rec_datetime recordings value_units checksums",
    "Video": "video_offset video_rate_correction video_jumps frame_times_file "
    "frame_trigger video_frame_rate video_levels cameras",
    "Display": "plots t_width past_fraction epoch_encoder_possible_labels label_colors",
    "Analysis": "filters amplitude_discriminators burst_detectors firing_rates "
    "event_searches rauc_bin_duration rauc_baseline tridesclous_file tridesclous_channels "
    "tridesclous_merge",
}
_NAME, _FILE = "(name)", "(descriptor)"


def new_dataset(parent: QWidget, listed: Path | None, folder: Path, then: Then) -> None:
    """It joins the descriptor that is `listed`, unless the user names another."""
    folder = listed.parent if listed else folder
    hint = "default: a new one, beside the recording"
    where = Field(
        _FILE,
        "Descriptor",
        "file",
        listed and listed.name,
        is_required=False,
        hint=hint,
        folder=folder,
        page="Files",
    )

    def save(name: str, changes: dict[str, Any], values: Values) -> None:
        files = [changes.get(key) for key in ("data_file", "video_file")]
        first = next(
            (file[0] if isinstance(file, list) else file for file in files if file), "dataset"
        )
        beside = (folder / changes.get("data_dir", "") / first).with_name("datasets.yml")
        if (
            path := folder / values[_FILE] if values[_FILE] else beside
        ).suffix.lower() not in DESCRIPTOR_SUFFIXES:
            raise InputError("The name of a descriptor ends in .yml.")
        add_dataset(path, name, _moved(changes, folder, path.parent))
        then(path, name)

    _ask(parent, "New dataset", Entry({}, folder=folder), [where], save)


def edit_dataset(parent: QWidget, entry: Entry, then: Then) -> None:
    def save(name: str, changes: dict[str, Any], _: Values) -> None:
        if name != entry.name and entry.home and entry.home.exists():
            require_free(entry.home, name)
        path = save_settings(entry, changes).home
        assert path is not None
        if name != entry.name:
            rename_dataset(path, entry.name, name)
        then(path, name)

    _ask(parent, "Edit dataset", entry, [], save)


def edit_open_dataset(window: DockWindow, then: Then) -> None:
    if window.document.tuning.is_unsaved:
        raise InputError(
            "First save or revert the changed settings, under Process > Changed settings."
        )
    window.document.tuning.finish_saving()
    edit_dataset(window, window.document.tuning.editor.saved, then)


def _ask(
    parent: QWidget,
    title: str,
    entry: Entry,
    more: list[Field],
    save: Callable[[str, dict[str, Any], Values], None],
) -> None:
    given = entry.given if isinstance(entry.given, dict) else {}
    before = entry.usable_settings.model_dump(exclude_unset=True)
    faulty = {problem.key[0] for problem in entry.problems if problem.is_error and problem.key}
    before |= {str(key): resolved(given[key]) for key in faulty & given.keys()}
    page_of = {key: page for page, keys in _PAGES.items() for key in keys.split()}
    order = [*page_of, None]
    # The notes have a dock of their own.
    keys = KeyForm(with_plugins(), before, omit=["recording_notes"], folder=entry.data_dir)

    def apply(values: Values) -> None:
        changes = keys.changes(values)
        if "data_dir" in changes:  # files were picked from the old one
            folder = entry.changed({"data_dir": changes["data_dir"]}).data_dir
            changes |= {
                key: _moved(value, entry.data_dir, folder, key, form.picked)
                for key, value in changes.items()
            }
        if not (trial := Entry({**given, **changes})).is_valid:
            raise InputError(DescriptorError(trial.problems).summary)
        save(values[_NAME], changes, values)

    fields = [replace(field, page=page_of.get(field.key, "Workbenches")) for field in keys.fields]
    fields.sort(key=lambda field: order.index(field.key if field.key in page_of else None))
    form = Form(
        parent,
        title,
        [Field(_NAME, "Name", value=entry.name, page="Files"), *fields, *more],
        apply,
        "Save",
    )
    form.setMinimumWidth(40 * form.fontMetrics().height())


def _moved(value: Any, old: Path, new: Path, key: str = "", only: set[str] | None = None) -> Any:
    """Settings whose files, or `only` these, are named from `old`, with them named from `new`."""
    if isinstance(value, dict):
        if value.get("data_dir"):
            return value | {"data_dir": relative_name(old / value["data_dir"], new)}
        return {name: _moved(item, old, new, str(name), only) for name, item in value.items()}
    if isinstance(value, list):
        return [_moved(item, old, new, key, only) for item in value]
    is_file = key.endswith("_file") and isinstance(value, str) and (old / value).exists()
    return relative_name(old / value, new) if is_file and (only is None or value in only) else value
