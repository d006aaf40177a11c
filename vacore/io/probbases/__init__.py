"""A table of text to a probbase, and back."""
