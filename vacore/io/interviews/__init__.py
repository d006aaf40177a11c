"""A table of text to answers: codes, IDs, stacking and known causes."""
