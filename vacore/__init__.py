"""Probbase Review: find the wrong entries of a probbase from verbal autopsies.

The names here are the public API. Everything in the submodules may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from vacore.errors import AmbiguousInputError, InputError
from vacore.version import __version__

_HOMES = {
    "attribution.assignment": "assign",
    "comparison.compare": "Candidate Comparison compare score",
    "comparison.recover": "Recovery mark_unknown recover",
    "experts.coding": "deaths_to_code",
    "curation.decision": "Decision",
    "curation.decisions": "Decisions decide decide_cause",
    "curation.export": "corrected",
    "curation.outcome": "Outcome assess",
    "curation.project": "Project open_project save_project",
    "findings.result": "Review",
    "findings.review": "review",
    "io.probbases.export": "write_probbase",
    "io.interviews.reading": "read_interviews",
    "io.lists": "read_blocks read_cause_names read_fractions",
    "io.interviews.known": "read_known_causes",
    "io.probbases.reading": "read_probbase",
    "model": "Blocks CauseFractions Interviews Probbase prior_fractions",
    "model.known": "KnownCauses",
    "mortality.tables": "Mortality mortality_tables",
    "pooling.pool": "pool",
    "pooling.summary": "Summary open_summary save_summary summarise",
    "report.html": "report_html",
    "report.mortality_workbook": "mortality_workbook",
    "simulation.demo": "Demo run_demo",
    "simulation.experiments": "Design run_experiment",
    "simulation.learning": "learn_world",
    "simulation.world": "World simulate",
    "study.settings": "Settings",
}

if TYPE_CHECKING:
    from vacore.attribution.assignment import assign
    from vacore.comparison.compare import Candidate, Comparison, compare, score
    from vacore.comparison.recover import Recovery, mark_unknown, recover
    from vacore.curation.decision import Decision
    from vacore.curation.decisions import Decisions, decide, decide_cause
    from vacore.curation.export import corrected
    from vacore.curation.outcome import Outcome, assess
    from vacore.curation.project import Project, open_project, save_project
    from vacore.experts.coding import deaths_to_code
    from vacore.findings.result import Review
    from vacore.findings.review import review
    from vacore.io.interviews.known import read_known_causes
    from vacore.io.interviews.reading import read_interviews
    from vacore.io.lists import read_blocks, read_cause_names, read_fractions
    from vacore.io.probbases.export import write_probbase
    from vacore.io.probbases.reading import read_probbase
    from vacore.model import Blocks, CauseFractions, Interviews, Probbase, prior_fractions
    from vacore.model.known import KnownCauses
    from vacore.mortality.tables import Mortality, mortality_tables
    from vacore.pooling.pool import pool
    from vacore.pooling.summary import Summary, open_summary, save_summary, summarise
    from vacore.report.html import report_html
    from vacore.report.mortality_workbook import mortality_workbook
    from vacore.simulation.demo import Demo, run_demo
    from vacore.simulation.experiments import Design, run_experiment
    from vacore.simulation.learning import learn_world
    from vacore.simulation.world import World, simulate
    from vacore.study.settings import Settings
else:
    # Each is imported on first use, so that a command waits only for what it needs.
    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names.split():
                globals()[name] = getattr(import_module(f"vacore.{home}"), name)
                return globals()[name]
        raise AttributeError(f"module 'vacore' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__all__ = [
    "AmbiguousInputError",
    "Blocks",
    "Candidate",
    "CauseFractions",
    "Comparison",
    "Decision",
    "Decisions",
    "Demo",
    "Design",
    "InputError",
    "Interviews",
    "KnownCauses",
    "Mortality",
    "Outcome",
    "Probbase",
    "Project",
    "Recovery",
    "Review",
    "Settings",
    "Summary",
    "World",
    "__version__",
    "assess",
    "assign",
    "compare",
    "corrected",
    "deaths_to_code",
    "decide",
    "decide_cause",
    "learn_world",
    "mark_unknown",
    "mortality_tables",
    "mortality_workbook",
    "open_project",
    "open_summary",
    "pool",
    "prior_fractions",
    "read_blocks",
    "read_cause_names",
    "read_fractions",
    "read_interviews",
    "read_known_causes",
    "read_probbase",
    "recover",
    "report_html",
    "review",
    "run_demo",
    "run_experiment",
    "save_project",
    "save_summary",
    "score",
    "simulate",
    "summarise",
    "write_probbase",
]
