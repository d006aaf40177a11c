"""Steps 3 and 4: what the shared-out deaths say of each entry. Start at `review.py`."""
