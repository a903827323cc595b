"""Exports signals with their spikes and annotations, as NWB, MAT, EDF or text."""
