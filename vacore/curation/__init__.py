"""Step 4: what experts decide, the export that follows, and what that export does."""
