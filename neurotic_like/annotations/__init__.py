"""Models epochs, events and detections as annotations, and reads, edits and saves them."""
