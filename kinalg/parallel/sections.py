"""The points in which hyperplanes meet the variety of poses, by the compiled template."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from kinalg.arrays import Array
from kinalg.numeric.template.narrow import narrow_roots
from kinalg.numeric.template.roots import RESIDUAL, PolishedRoots, misfits
from kinalg.parallel import tolerances
from kinalg.parallel.space import LIFTED, PoseSpace

#: How many charts are tried with refinement and clustering, after the quick one.
CAREFUL_CHARTS = 4
REFINEMENTS = 2
#: If a quick chart misses no more roots than this, they may just lie near its horizon.
UNLUCKY_ROOTS = 2
#: The variables in the quick table. Three suffice in every space of poses, and two do not.
ACTING = 3
#: The size of the random part of a chart, which keeps it positive at every real pose.
CHART_SPREAD = 0.07


@dataclass(frozen=True)
class Section:
    """The finite points of a section, in lifted coordinates of any scale.

    Attributes
    ----------
    at_infinity
        How many more points, with multiplicity, are no poses.
    missing
        How many points are accounted for neither way.
    is_finite
        Whether the section is known to hold no curve of poses.
    blurred
        How many of those at infinity are only far out, and too close together to tell apart.
    """

    points: Array
    multiplicities: Array
    is_real: Array
    at_infinity: int
    missing: int
    is_finite: bool
    method: str
    blurred: int = 0

    @classmethod
    def empty(cls, method: str, missing: int = 0) -> Section:
        """A section of which no point is known."""
        nothing = np.empty((0, LIFTED), complex), np.empty(0, int), np.empty(0, bool)
        return cls(*nothing, at_infinity=0, missing=missing, is_finite=False, method=method)

    @property
    def is_settled(self) -> bool:
        """Whether no other method could add a point."""
        return not (self.missing or self.blurred)

    def where(self, kept: Array) -> Section:
        """The section with some of its points."""
        counts, is_real = self.multiplicities[kept], self.is_real[kept]
        return replace(self, points=self.points[kept], multiplicities=counts, is_real=is_real)

    def extended(self, real: Array) -> Section:
        """The section with further real points."""
        return replace(
            self,
            points=np.vstack([self.points, *real]),
            multiplicities=np.append(self.multiplicities, np.ones(len(real), int)),
            is_real=np.append(self.is_real, np.ones(len(real), bool)),
        )


def finiteness(points: Array) -> Array:
    """The first coordinate beside the largest: zero at infinity."""
    return np.abs(points[:, 0]) / np.abs(points).max(axis=1, initial=0)


def solve_section(space: PoseSpace, forms: Array, rng: np.random.Generator) -> Section:
    """The section by real, independent forms.

    The template does not apply, and all points are missing, if the section holds a curve, be it
    a self-motion or wholly at infinity.
    """
    plane = space.span @ np.linalg.svd(forms @ space.span)[2][len(forms) :].T
    best = Section.empty("compiled", missing=space.template.degree)
    quick = _attempt(_Chart(space, plane, rng).quick_section)
    if quick and 0 < quick.missing <= UNLUCKY_ROOTS:
        quick = _attempt(_Chart(space, plane, rng).quick_section)
    if quick and not quick.missing:
        return quick
    for _ in range(CAREFUL_CHARTS):
        section = _attempt(_Chart(space, plane, rng).careful_section)
        best = min(best, quick or best, section or best, key=lambda each: each.missing)
        if not best.missing or not (section or len(best.points)):
            break
    return best


def _attempt(solve: Callable[[], Section]) -> Section | None:
    try:
        with np.errstate(all="ignore"):
            return solve()
    except np.linalg.LinAlgError:
        return None


class _Chart:
    """Random affine coordinates on the plane of a section, and the quadrics in them."""

    def __init__(self, space: PoseSpace, plane: Array, rng: np.random.Generator) -> None:
        unit = CHART_SPREAD * rng.normal(size=LIFTED)
        unit[0] += 1
        unit[-1] += 1
        axes = rng.normal(size=(plane.shape[1],) * 2)
        axes[:, 0] = unit @ plane
        self.basis = plane @ np.linalg.qr(axes)[0]
        self.template = space.template
        first, second = self.template.support.factors.T
        quadrics = self.basis.T @ (space.relations.reshape(-1, LIFTED) @ self.basis).reshape(
            -1, *self.basis.shape
        )
        self.coefficients = quadrics[:, first, second] * (2.0 - (first == second))

    def quick_section(self) -> Section:
        roots = narrow_roots(self.template, self.coefficients, ACTING)
        return self._section(replace(roots, regular=roots.sharp), np.ones(len(roots.points), int))

    def careful_section(self) -> Section:
        from kinalg.numeric.template.clusters import clustered_roots

        table = self.template.table(self.coefficients, REFINEMENTS)
        support = self.template.support
        return self._section(*clustered_roots(table, support, self.coefficients, self._is_root))

    def _lifted(self, points: Array) -> Array:
        return self.basis[:, 0] + points @ self.basis[:, 1:].T

    def _is_root(self, point: Array, resolved: bool) -> bool:
        is_far = finiteness(self._lifted(point[None]))[0] <= tolerances.FAR_CLUSTER
        misfit = misfits(self.coefficients, self.template.support.monomials(point[None]))[0]
        if is_far:
            return bool(misfit <= tolerances.FAR_CLUSTER)
        return bool(misfit <= (tolerances.MERGED_ROOTS if resolved else RESIDUAL))

    def _section(self, roots: PolishedRoots, counts: Array) -> Section:
        points = self._lifted(roots.points)
        reach = np.where(counts > 1, tolerances.FAR_CLUSTER, tolerances.FAR_ROOT)
        is_far = (finiteness(points) <= reach) | (np.abs(points[:, 0]) <= roots.errors)
        is_blurred = ~is_far & (counts > 1) & (finiteness(points) <= tolerances.BLURRED_CLUSTER)
        is_far |= is_blurred
        finite = roots.regular & ~is_far
        missing = self.template.degree - int(counts[roots.regular].sum())
        return Section(
            points[finite],
            counts[finite],
            roots.is_real[finite],
            at_infinity=int(counts[roots.regular & is_far].sum()),
            missing=missing,
            is_finite=not missing,
            method="compiled",
            blurred=int(counts[is_blurred].sum()),
        )
