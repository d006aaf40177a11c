"""One visitor's inputs, choices and decisions, and the jobs that compute for them."""
