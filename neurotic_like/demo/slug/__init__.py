"""Simulates a sea slug that swallows a strip of seaweed tied to a force transducer."""
