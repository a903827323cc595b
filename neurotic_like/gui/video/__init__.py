"""The commands and tools for video and sound."""
