"""See a neural recording and its behaviour video on one clock; annotate, detect and share.

The names in `__all__` are the public interface; docs/python.md describes them. They are imported
on first use, so that importing the package is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from neurotic_like.base.version import VERSION as __version__

if TYPE_CHECKING:
    from neurotic_like.annotations.frames import read_annotations
    from neurotic_like.annotations.store import AnnotationStore
    from neurotic_like.api import Dataset, open_dataset
    from neurotic_like.base.errors import InputError
    from neurotic_like.compat.configurator import EphyviewerConfigurator, quick_launch
    from neurotic_like.compat.data import load_dataset
    from neurotic_like.compat.metadata import MetadataSelector
    from neurotic_like.demo import make_demo
    from neurotic_like.video import open_video

__all__ = [
    "AnnotationStore",
    "Dataset",
    "EphyviewerConfigurator",
    "InputError",
    "MetadataSelector",
    "__version__",
    "load_dataset",
    "make_demo",
    "open_dataset",
    "open_video",
    "quick_launch",
    "read_annotations",
]

_HOMES = {
    "Dataset": "api",
    "open_dataset": "api",
    "EphyviewerConfigurator": "compat.configurator",
    "AnnotationStore": "annotations.store",
    "read_annotations": "annotations.frames",
    "InputError": "base.errors",
    "MetadataSelector": "compat.metadata",
    "load_dataset": "compat.data",
    "make_demo": "demo",
    "open_video": "video",
    "quick_launch": "compat.configurator",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
