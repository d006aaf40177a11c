"""Step 4: decisions, workbooks and projects; the export that follows; and the verdict on it."""
