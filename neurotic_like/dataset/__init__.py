"""Puts recording, video, annotations and analyses together for one descriptor entry."""
