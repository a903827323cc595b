"""Downloads of the files that a descriptor names."""

from neurotic_like.remote.download import download, download_all

__all__ = ["download", "download_all"]
