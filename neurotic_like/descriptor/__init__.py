"""Reads YAML descriptors into typed, validated settings."""

from neurotic_like.descriptor.entry import Entry
from neurotic_like.descriptor.file import DESCRIPTOR_SUFFIXES, Descriptor, read_descriptor
from neurotic_like.descriptor.problems import DescriptorError, Key, Problem
from neurotic_like.descriptor.settings import Settings

__all__ = [
    "DESCRIPTOR_SUFFIXES",
    "Descriptor",
    "DescriptorError",
    "Entry",
    "Key",
    "Problem",
    "Settings",
    "read_descriptor",
]
