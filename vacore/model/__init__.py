"""Frozen, validated, labelled inputs. Axes are always deaths (n), questions (s), causes (r)."""

from vacore.model.blocks import Blocks
from vacore.model.fractions import CauseFractions, prior_fractions
from vacore.model.interviews import MISSING, NO, YES, Interviews
from vacore.model.probbase import FLOOR, Probbase, clamp

__all__ = [
    "FLOOR",
    "MISSING",
    "NO",
    "YES",
    "Blocks",
    "CauseFractions",
    "Interviews",
    "Probbase",
    "clamp",
    "prior_fractions",
]
