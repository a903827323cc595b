"""Checks a dataset's marks and decisions against its channels, labels and detectors."""

from neurotic_like.annotations import references
from neurotic_like.dataset import events
from neurotic_like.dataset.channels import derived_names
from neurotic_like.dataset.inputs import attached_marks, raw, stored_marks
from neurotic_like.dataset.outputs import Kind, Output
from neurotic_like.dataset.preprocessing import cleaned
from neurotic_like.pipeline import Context, Effort, Results, step


def channel_names(results: Results) -> list[str]:
    """The names that a mark may have as its channel: processed, as recorded, or derived."""
    recorded = [*results.get(cleaned).channels, *results.get(raw).channels]
    return list(dict.fromkeys([*recorded, *(name for name, _ in derived_names(results))]))


@step("epoch_encoder_possible_labels", effort=Effort.COMPUTES)
def _check_references(context: Context) -> None:
    stored, proposals = context.get(stored_marks), context.get(events.proposals)
    channels, labels = channel_names(context), context.settings.epoch_encoder_possible_labels
    remedy = "Use Edit > Move marks to a channel."
    for text in [
        *references.decision_warnings(stored, proposals),
        *references.channel_warnings(stored.unordered(), channels, remedy),
        *references.type_warnings(stored.unordered(), labels, proposals),
    ]:
        context.note(("epoch_encoder_file",), text)
    for text in references.channel_warnings(
        context.get(attached_marks), channels, "Mend the file."
    ):
        context.note(("annotations_file",), text)


OUTPUTS = [Output(Kind.CHECK, _check_references)]
