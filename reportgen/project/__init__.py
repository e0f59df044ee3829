"""Settings are put together here, once for each station, with the contents of the files that they name."""
