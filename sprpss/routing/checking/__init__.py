"""`sprpss check`: a layout and its tables, read as a run would read them, and shown. Start at `findings`."""
