"""What leaves the database as a file, other than a report."""
