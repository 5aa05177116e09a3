"""Which method solves each section of a problem, and what takes over where the template fails."""

from dataclasses import dataclass

import numpy as np

from kinalg.arrays import Array
from kinalg.parallel.problem import AssemblyProblem
from kinalg.parallel.sections import Section, solve_section

METHODS = ("auto", "compiled", "homotopy", "groebner")


@dataclass(frozen=True)
class Methods:
    """``method`` is the user's choice, which holds for the isolated poses."""

    problem: AssemblyProblem
    method: str

    def isolated(self, forms: Array, rng: np.random.Generator) -> Section:
        """The section by forms that hold the problem's isolated poses."""
        surfaces = self.problem.surfaces
        if self.method == "compiled":
            return solve_section(surfaces.space, forms, rng)
        if self.method == "homotopy":
            return self._tracked(forms, rng)
        if self.method == "auto" and (not surfaces.is_lopsided or surfaces.is_far_out_of_reach):
            return self.sliced(forms, rng)
        from kinalg.parallel.exact_section import groebner_section

        return groebner_section(self.problem, rng)

    def sliced(self, forms: Array, rng: np.random.Generator) -> Section:
        """Any section: the template, and a homotopy where that leaves a doubt.

        Paths crawl where the sizes differ widely, so there the template has the last word.
        """
        surfaces = self.problem.surfaces
        compiled = solve_section(surfaces.space, forms, rng)
        if compiled.is_settled or surfaces.is_lopsided or surfaces.is_far_out_of_reach:
            return compiled
        return min(self._tracked(forms, rng), compiled, key=lambda section: section.missing)

    def _tracked(self, forms: Array, rng: np.random.Generator) -> Section:
        from kinalg.parallel.continuation import track_section

        return track_section(self.problem.surfaces.space, forms, rng)
