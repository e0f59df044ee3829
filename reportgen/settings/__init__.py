"""The project file: its keys, their defaults, and how a station's settings are put together."""
