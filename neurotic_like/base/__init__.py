"""Small tools that every layer uses: errors, jobs, units, text and files."""
