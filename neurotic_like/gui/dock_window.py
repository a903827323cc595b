"""Declares the part of a dataset's window that commands and saved layouts may use."""

from neurotic_like.gui.document import Document
from neurotic_like.gui.ephy import MainViewer
from neurotic_like.gui.transport import Transport
from neurotic_like.gui.video.audio import AudioPlayback


class DockWindow(MainViewer):
    """The base of `DatasetWindow`: docks that share a document and a clock."""

    document: Document
    transport: Transport
    listening: AudioPlayback

    def seek(self, t: float) -> None:
        self.navigation_toolbar.seek(t)

    def set_xsize(self, xsize: float) -> None:
        self.transport.set_width(xsize)

    def on_time_changed(self, t: float) -> None:
        # A dock only asks; the clock decides, so that all show the same time at the limits too.
        if self.sender() is self.navigation_toolbar:
            self.document.time = t
            for viewer in self.viewers.values():
                viewer["widget"].seek(t)
        else:
            self.seek(t)
