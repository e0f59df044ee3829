"""One station's frames and settings become frozen results, one module per chapter."""
