"""Step 1: which deaths, questions and known causes are used, and what is wrong with the data."""
