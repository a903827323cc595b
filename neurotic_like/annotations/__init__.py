"""One model for epochs, events and detections; its tables; and the store that keeps edits."""
