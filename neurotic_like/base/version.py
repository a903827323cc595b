VERSION = "0.1.0"

# The neurotic release whose descriptors and API are supported; `neurotic_version` is compared to it.
NEUROTIC_VERSION = "1.5.0"
