"""From a probbase and interviews to findings: review, search, recovery and comparison."""
