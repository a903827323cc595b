"""Finds spikes, bursts and events, and computes rates and RAUC. See docs/analysis.md."""
