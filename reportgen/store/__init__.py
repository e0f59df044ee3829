"""The only code that talks to DuckDB: open, migrate, load, query, save results."""
