"""The roots of quadrics from a multiplication table of a few of their variables.

One eigenproblem needs the products of one variable only. So each stage of `StagedTemplate` is
cut down to the products with a few *acting* variables, and the others are eliminated from
x_i (x_j b) = x_j (x_i b). Whether a few suffice depends on the family.
"""

from functools import cache

import numpy as np

from kinalg.arrays import Array
from kinalg.numeric.template.roots import PolishedRoots, action_matrix, polish
from kinalg.numeric.template.stages import StagedTemplate, reduced_unknowns


def narrow_roots(template: StagedTemplate, coefficients: Array, acting: int) -> PolishedRoots:
    """The roots of real quadrics.

    Too few acting variables, or a member that is not regular, raise `numpy.linalg.LinAlgError`.

    >>> roots = narrow_roots(StagedTemplate((1, 1)), np.array([[-4.0, 0.0, 1.0]]), 1)
    >>> np.sort(roots.points.real.ravel()).round(12)
    array([-2.,  2.])
    """
    ends, known = template.ends, template.first_rows(coefficients)
    table = np.zeros((template.degree, acting, template.degree))
    table[: ends[2], :, : ends[3]] = known[:, :acting]
    for degree in range(2, len(template.hilbert)):
        previous, newest, fresh, end = ends[degree - 1 : degree + 3]
        relations = _relations(known, previous, acting)
        unknowns = acting * (fresh - newest)
        products = reduced_unknowns(relations[:, :unknowns], relations[:, unknowns:], end - fresh)
        table[newest:fresh, :, :end] = products.reshape(acting, -1, end).swapaxes(0, 1)
        known = table[:fresh, :, :end]
    vectors = np.linalg.eig(action_matrix(table))[1]
    return polish(template.support, coefficients, (vectors[1 : ends[2]] / vectors[0]).T)


def _relations(known: Array, previous: int, acting: int) -> Array:
    """Rows in the products of the acting variables with the newest elements, then in the basis."""
    newest, count, fresh = known.shape
    lower, leading = known[previous:, :, :newest], known[previous:, :, newest:].swapaxes(0, 1)
    _, elements, size = leading.shape
    # rows[i, j, b] is x_i (x_j b) - x_j (x_i b), but for the unknown products of an idle x_i.
    rows = np.zeros((count, acting, elements, acting * size + fresh))
    lower, upper = lower.swapaxes(0, 1), known.swapaxes(0, 1)
    rows[..., -fresh:] = lower[:acting] @ upper[:, None] - lower[:, None] @ upper[:acting]
    for j in range(acting):
        rows[:, j, :, j * size : (j + 1) * size] -= leading
        rows[j, :, :, j * size : (j + 1) * size] += leading[:acting]
    relations = rows[_pairs(acting)].reshape(-1, rows.shape[-1])
    if count == acting:
        return relations
    # Every idle variable's products have the same coefficients, so one null space removes all.
    null = np.linalg.qr(leading[:acting].reshape(-1, size), mode="complete")[0][:, size:].T
    idle = null @ rows[acting:].reshape(count - acting, acting * elements, -1)
    return np.concatenate([relations, *idle])


@cache
def _pairs(count: int) -> tuple[Array, ...]:
    return np.triu_indices(count, 1)
