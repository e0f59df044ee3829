"""A station's raw values become flags beside them, and one merged series for each height."""
