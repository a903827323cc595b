"""The dock for the inputs that are not on the probe."""

from neurotic_like.dataset.traces import Trace, default_units
from neurotic_like.gui.docks.traces import TraceView
from neurotic_like.gui.document import Document
from neurotic_like.workbenches.probe import probe as probe_step


class AuxiliaryView(TraceView):
    """The plot of the probe's auxiliary channels, each with its own scale."""

    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document)
        document.tuning.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        dataset = self.document.dataset
        probe, plotted = dataset.get(probe_step), {t.channel: t for t in dataset.traces}
        channels = probe.auxiliary if probe else ()
        self.show_traces([plotted.get(c) or Trace(c, c.name, default_units(c)) for c in channels])
