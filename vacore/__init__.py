"""Probbase Review: find the wrong entries of a probbase from unlabelled verbal autopsies.

The names here are the public API. Everything in the submodules may change.
"""

from vacore.calibration.assignment import assign
from vacore.calibration.compare import Candidate, Comparison, compare, score
from vacore.calibration.decisions import Decision, Decisions, decide
from vacore.calibration.outcome import Outcome, assess, corrected
from vacore.calibration.recover import Recovery, mark_unknown, recover
from vacore.calibration.result import Review
from vacore.calibration.review import review
from vacore.calibration.settings import Settings
from vacore.errors import AmbiguousInputError, InputError
from vacore.io.export import write_probbase
from vacore.io.interviews import read_interviews
from vacore.io.lists import read_blocks, read_cause_names, read_fractions
from vacore.io.probbases import read_probbase
from vacore.model import Blocks, CauseFractions, Interviews, Probbase, prior_fractions
from vacore.report.html import report_html
from vacore.report.project import Project, open_project, save_project
from vacore.simulation.demo import Demo, run_demo
from vacore.simulation.experiments import Design, run_experiment
from vacore.simulation.learning import learn_world
from vacore.simulation.world import World, simulate
from vacore.version import __version__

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
    "Outcome",
    "Probbase",
    "Project",
    "Recovery",
    "Review",
    "Settings",
    "World",
    "__version__",
    "assess",
    "assign",
    "compare",
    "corrected",
    "decide",
    "learn_world",
    "mark_unknown",
    "open_project",
    "prior_fractions",
    "read_blocks",
    "read_cause_names",
    "read_fractions",
    "read_interviews",
    "read_probbase",
    "recover",
    "report_html",
    "review",
    "run_demo",
    "run_experiment",
    "save_project",
    "score",
    "simulate",
    "write_probbase",
]
