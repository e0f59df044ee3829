"""What is due, the workers that do it, publishing what comes back, and the run log."""
