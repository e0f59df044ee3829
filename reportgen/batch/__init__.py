"""Which files and stations are due, running them, and recording the outcome."""
