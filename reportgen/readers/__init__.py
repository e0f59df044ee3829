"""A file becomes typed recordings: channels, values, and what the file says about the site."""
