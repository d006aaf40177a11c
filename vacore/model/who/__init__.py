"""What the WHO questionnaires fix: their questions, causes, names and order."""
