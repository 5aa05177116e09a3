"""The multihomogeneous Bezout number, and the search for a grouping that makes it small."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import combinations
from math import prod

import numpy as np

from kinalg._compile import kernel
from kinalg.algebra.limits import Watch
from kinalg.algebra.supports import Supports
from kinalg.arrays import Array
from kinalg.errors import LimitExceeded

#: Indices of variables, group by group.
Groups = tuple[tuple[int, ...], ...]

#: Up to this many variables every grouping is tried: 4140 of them for eight.
EXHAUSTIVE_VARIABLES = 8

#: Groups of sizes k take prod(k + 1) states. The search passes over groupings that take more
#: than the first limit, and a given grouping may take up to the second.
SEARCH_STATES = 2**13
MAX_STATES = 2**22

#: Groupings that are scored between two looks at the clock.
GROUPINGS_PER_CALL = 1024


def group_degrees(supports: Supports, groups: Sequence[Sequence[int]]) -> Array:
    """The degree of each equation (rows) in each group of variables (columns)."""
    return np.array(
        [[s[:, list(group)].sum(axis=1).max(initial=0) for group in groups] for s in supports]
    )


def bezout_number(supports: Supports, groups: Sequence[Sequence[int]]) -> int:
    """The coefficient of prod(a_j ** k_j) in prod_i(sum_j d_ij a_j), for groups of sizes k.

    Examples
    --------
    >>> support = np.array([[1, 1], [1, 0], [0, 0]])
    >>> bezout_number([support, support], [[0], [1]])
    2
    """
    sizes = np.array([len(group) for group in groups])
    states = prod(len(group) + 1 for group in groups)
    if states > MAX_STATES:
        raise LimitExceeded(f"{len(groups)} groups are too many to count with; merge some of them.")
    degrees = group_degrees(supports, groups)
    number = _coefficient(degrees, sizes, np.empty(states), np.empty_like(sizes))
    if number < 2**53:
        return int(number)
    in_python = getattr(_coefficient, "py_func", _coefficient)
    return in_python(degrees.astype(object), sizes, np.empty(states, object), np.empty_like(sizes))


def best_grouping(supports: Supports, *, watch: Watch | None = None) -> tuple[Groups, int]:
    """A grouping with a small Bezout number, and that number.

    It is the best of all up to eight variables. Beyond that the problem is NP-hard, and the
    grouping is the best of several descents.

    Examples
    --------
    >>> support = np.array([[1, 1], [1, 0], [0, 0]])
    >>> best_grouping([support, support])
    (((0,), (1,)), 2)
    """
    n = supports[0].shape[1]
    with (watch or Watch()).stage("the search for a grouping", "groupings") as stage:
        search = _Search(supports, stage.advance)
        if n <= EXHAUSTIVE_VARIABLES:
            _, labels = search.best_of(_all_labellings(n))
        else:
            starts = dict.fromkeys([(0,) * n, search.twins, tuple(range(n))])
            _, labels = min(map(search.descend, starts), key=lambda best: (best[0], max(best[1])))
    groups = tuple(
        tuple(v for v in range(n) if labels[v] == label) for label in range(max(labels) + 1)
    )
    return groups, bezout_number(supports, groups)


#: The group of each variable, with groups numbered in the order of their first variables.
Labels = tuple[int, ...]


def _labels(keys: Sequence[object]) -> Labels:
    numbers: dict[object, int] = {}
    return tuple(numbers.setdefault(key, len(numbers)) for key in keys)


@cache
def _all_labellings(n: int) -> Array:
    """Every grouping of n variables, those with fewer groups first."""
    rows: list[Labels] = [(0,)]
    for _ in range(n - 1):
        rows = [(*row, label) for row in rows for label in range(max(row) + 2)]
    return np.array(sorted(rows, key=max))


class _Search:
    def __init__(self, supports: Supports, advance: Callable[[int], None]) -> None:
        self.advance = advance
        self.exponents = np.ascontiguousarray(np.vstack(supports).T, dtype=np.int64)
        self.starts = np.cumsum([0, *map(len, supports)])
        n = len(self.exponents)
        #: Variables with the same degree in every equation, such as a sine and its cosine.
        self.twins = _labels(list(map(tuple, group_degrees(supports, [[i] for i in range(n)]).T)))

    def best_of(self, labellings: Array) -> tuple[float, Labels]:
        scores = np.empty(len(labellings))
        for start in range(0, len(labellings), GROUPINGS_PER_CALL):
            batch = slice(start, start + GROUPINGS_PER_CALL)
            _score(self.exponents, self.starts, labellings[batch], scores[batch])
            self.advance(len(scores[batch]))
        return scores.min(), tuple(labellings[scores.argmin()].tolist())

    def descend(self, labels: Labels) -> tuple[float, Labels]:
        """Take the best small change, or an equally good merger, until there is none."""
        score, _ = self.best_of(np.array([labels]))
        while np.isfinite(score):
            near = sorted(dict.fromkeys(map(_labels, self.neighbours(labels))), key=max)
            new_score, new_labels = self.best_of(np.array(near))
            if (new_score, max(new_labels)) >= (score, max(labels)):
                break
            score, labels = new_score, new_labels
        return score, labels

    def neighbours(self, labels: Labels) -> Iterator[list[int]]:
        """Groupings with a variable, its twins or its group moved, or two variables swapped."""
        variables = range(len(labels))
        for blocks in (variables, self.twins, labels):
            for block in set(blocks):
                for target in range(max(labels) + 2):
                    yield [target if b == block else label for b, label in zip(blocks, labels)]
        for u, v in combinations(variables, 2):
            swapped = list(labels)
            swapped[u], swapped[v] = labels[v], labels[u]
            yield swapped


@kernel
def _score(exponents: Array, starts: Array, labellings: Array, scores: Array) -> None:
    """The Bezout number of each labelling; infinite for one that takes too many states."""
    n, terms = exponents.shape
    sums, degrees = np.empty((n, terms), np.int64), np.empty((n, n), np.int64)
    sizes, used, ways = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(SEARCH_STATES)
    for row in range(len(labellings)):
        count = 0
        for v in range(n):
            group = labellings[row, v]
            if group == count:
                count, sizes[group] = count + 1, 0
                for term in range(terms):
                    sums[group, term] = 0
            sizes[group] += 1
            for term in range(terms):
                sums[group, term] += exponents[v, term]
        states = 1.0
        for group in range(count):
            states *= sizes[group] + 1
            for i in range(n):
                degree = 0
                for term in range(starts[i], starts[i + 1]):
                    degree = max(degree, sums[group, term])
                degrees[i, group] = degree
        scores[row] = np.inf
        if states <= SEARCH_STATES:
            scores[row] = _coefficient(degrees, sizes[:count], ways[: int(states)], used)


@kernel
def _coefficient(degrees: Array, sizes: Array, ways: Array, used: Array) -> float:
    """Count the ways to deal the equations out to the groups, weighted by degree.

    A state, in mixed radix, says how many of the first equations each group has taken.
    """
    for group in range(len(sizes)):
        used[group] = 0
    ways[0], dealt = 1, 0
    for state in range(1, len(ways)):
        group = 0
        while used[group] == sizes[group]:
            dealt, used[group] = dealt - used[group], 0
            group += 1
        dealt, used[group] = dealt + 1, used[group] + 1
        ways[state], stride = 0, 1
        for group in range(len(sizes)):
            if used[group]:
                ways[state] += ways[state - stride] * degrees[dealt - 1, group]
            stride *= sizes[group] + 1
    return ways[len(ways) - 1]
