"""`python -m benchmarks [PART ...]` prints the figures of the docs. See docs/benchmarks.md."""

import os
import sys
import warnings
from collections.abc import Callable, Iterator
from importlib import import_module

# As the commands do. On a busy machine, idle BLAS threads make some times ten times as long.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from benchmarks.data import MissingDataError
from benchmarks.measuring import Figure, Table

PARTS = {
    "simulated": "simulated.figures",
    "findings": "real_deaths.findings",
    "false": "real_deaths.false_findings",
    "known": "real_deaths.known_causes",
    "insilico": "insilico.figures",
    "pooling": "pooling.figures",
    "filling": "filling.figures",
    "mortality": "mortality.figures",
    "tabulating": "mortality.speed",
    "groups": "groups.figures",
    "conversion": "conversion.figures",
    "paper": "paper.figures",
    **{name: f"{name}.figures" for name in ("methods", "scale", "tasks", "browser")},
    "table": "browser.table_page",
}


def part(name: str) -> Callable[[], Iterator[Figure | Table]]:
    module, function = PARTS[name].split(".")
    return getattr(import_module(f"benchmarks.{module}"), function)


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"There is no part {unknown.pop()}. Choose among: {', '.join(PARTS)}.")
    failed = False
    for name in sys.argv[1:] or PARTS:
        print(f"\n## {name}\n", flush=True)
        try:
            for figure in part(name)():
                print(figure, flush=True)
                if isinstance(figure, Figure) and figure.excess:
                    print(figure.excess, file=sys.stderr, flush=True)
                    failed = True
        except MissingDataError as error:
            print(error)
    sys.exit(int(failed))
