"""Steps 5 and 6: decisions and projects; the export that follows; and the verdict on it."""
