"""Simulated interviews, planted errors and the studies built on them."""
