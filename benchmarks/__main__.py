"""`python -m benchmarks [methods] [scale] [tasks] [browser]` prints docs/performance.md's table."""

import sys

from benchmarks import browser, methods, scale, tasks

PARTS = {"methods": methods, "scale": scale, "tasks": tasks, "browser": browser}

if __name__ == "__main__":
    print("| Work | Measured | Target |\n|---|---|---|")
    missed = 0
    for part in sys.argv[1:] or PARTS:
        for figure in PARTS[part].figures():
            print(figure, flush=True)
            missed += not figure.met
    sys.exit(f"{missed} targets missed" if missed else 0)
