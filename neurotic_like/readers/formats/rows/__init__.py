"""What rows of cells mean as a recording. Text files and spreadsheets share this."""
