"""The paper's other tasks: scoring and comparing tables, and recovering unknown entries."""
