"""The table that a demonstration takes to be true."""

from dataclasses import dataclass

import vacore
from pages.visitor.loading import EXAMPLE


@dataclass(frozen=True)
class Truth:
    """The example's, unless a probbase is given."""

    probbase: vacore.Probbase | None = None
    interviews: vacore.Interviews | None = None
    fractions: vacore.CauseFractions | None = None

    def world(self) -> vacore.World:
        if not self.probbase:
            table, deaths = (
                vacore.read_probbase(EXAMPLE / "probbase.csv"),
                vacore.read_interviews(EXAMPLE / "interviews.csv"),
            )
            return Truth(table, deaths, vacore.read_fractions(EXAMPLE / "csmf.csv")).world()
        if not self.interviews:
            return vacore.World.independent(self.probbase).using(self.fractions)
        return vacore.learn_world(self.probbase, self.interviews).using(self.fractions)
