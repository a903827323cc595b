"""Checks a dataset's marks and decisions against its channels, labels and detectors."""

from neurotic_like.annotations import references
from neurotic_like.annotations.model import AnnotationSet
from neurotic_like.dataset.state import DatasetState
from neurotic_like.descriptor import Problem


def channel_names(dataset: DatasetState) -> list[str]:
    """The names that a mark may have as its channel: processed, or as recorded."""
    return list(dict.fromkeys([*dataset.recording.channels, *dataset.raw.channels]))


def reference_problems(dataset: DatasetState, stored: AnnotationSet) -> list[Problem]:
    """A warning for each reference that matches nothing. `stored` is the epoch table's rows."""
    settings = dataset.settings
    named = [detector.burst_name for detector in settings.burst_detectors or ()]
    named += [search.name for search in settings.event_searches or ()]
    proposals = {name: dataset.proposals.get(name, []) for name in [*named, *dataset.proposals]}
    channels = channel_names(dataset)
    labels = settings.epoch_encoder_possible_labels
    texts = {
        "epoch_encoder_file": [
            *references.decision_warnings(stored, proposals),
            *references.channel_warnings(
                stored.unordered(), channels, "Use Edit > Move marks to a channel."
            ),
            *references.type_warnings(stored.unordered(), labels, proposals),
        ],
        "annotations_file": [
            *references.channel_warnings(dataset.table_rows, channels, "Mend that file.")
        ],
    }
    return [
        dataset.entry.problem((key,), text, False) for key, found in texts.items() for text in found
    ]
