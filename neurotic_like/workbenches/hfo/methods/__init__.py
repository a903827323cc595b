"""Holds the detectors. Each is a function whose keyword parameters are its descriptor keys."""
