"""Step 3: what the shared-out deaths say of each entry. Start at `review.py`."""
