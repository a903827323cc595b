"""Interprets rows of cells as a recording, for both text files and spreadsheets."""
