"""Speed, memory and accuracy. `python -m benchmarks` measures speed and memory."""
