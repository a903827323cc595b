"""States the version of this program, and that of neurotic which it supports."""

VERSION = "0.2.0"

# The neurotic release whose descriptors and API are supported.
NEUROTIC_VERSION = "1.5.0"
