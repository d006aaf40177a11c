"""Step 2: who died of what. Each death is shared out among the causes."""
