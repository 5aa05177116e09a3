"""A real pose of multiplicity 4 or more, which rounded legs spread over a ring of complex ones."""

from dataclasses import replace

import numpy as np

from kinalg.parallel import tolerances
from kinalg.parallel.quadrics import SolutionSet
from kinalg.parallel.sections import Section


def with_rings_merged(section: Section, solutions: SolutionSet) -> Section:
    """The section, with a real pose in place of each ring of complex ones around one."""
    points = section.points / section.points[:, :1]
    heights = np.abs(points.imag).max(axis=1, initial=0)
    low = ~section.is_real & (heights < tolerances.RING)
    if section.multiplicities[low].sum() < 4:
        return section
    for index in np.flatnonzero(low):
        gaps = np.abs(points - points[index].real).max(axis=1)
        for radius in np.unique(gaps[gaps < 2 * tolerances.RING])[::-1]:
            ring = gaps <= radius
            counts = section.multiplicities[ring]
            if not low[ring].all() or counts.sum() < 4:
                continue
            centre = np.average(points[ring].real, axis=0, weights=counts)
            landed, reached = solutions.project(solutions.space.parameters(centre[None]))
            pose = solutions.space.lift(landed)
            if reached[0] and np.abs(pose - centre).max() < radius / 2:
                merged = section.where(~ring).extended(pose)
                multiplicities = np.append(merged.multiplicities[:-1], counts.sum())
                return with_rings_merged(replace(merged, multiplicities=multiplicities), solutions)
    return section
