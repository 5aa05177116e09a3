"""Arms whose prismatic joints make every Raghavan-Roth pencil singular.

These are the arms with three prismatic joints, and those with two that lie opposite each other
in the loop. The loop is cut in two, and each half is a dual quaternion that is linear in the
products (1, x, y, x y) of its half-angle tangents. The angles come from a small eigenproblem,
and the slides then follow from linear equations. Arrays may have leading axes of poses.
"""

import numpy as np

from kinalg.arrays import Array
from kinalg.geometry.pose import inverse, rotation_about
from kinalg.geometry.study import pure_quaternion, quaternion_product, study_parameters
from kinalg.serial import kinematics
from kinalg.serial.ik.model import Model

#: Added to each angle, to keep round ones away from the pole of the tangent.
_OFFSETS = np.array([0.4137, -0.8629, 1.2291, 0.6173, -1.0771, 0.2903])
#: m0 m3 - m1 m2, which is zero for products (1, x, y, x y).
_SEGRE = np.array([[0, 0, 0, 1], [0, 0, -1, 0], [0, 0, 0, 0], [0, 0, 0, 0]], dtype=float)
_Z = pure_quaternion(np.array([0.0, 0.0, 1.0]))


def serves(model: Model) -> bool:
    slides = np.flatnonzero(model.slides)
    return len(slides) == 3 or (len(slides) == 2 and slides[1] - slides[0] == 3)


def candidates(model: Model, poses: Array) -> tuple[Array, Array]:
    """Complex solutions (n, 2 or 8, 6), and the growth of rounding errors for each pose."""
    loop = model.loop_links(poses)
    loop[..., :3, 3] /= model.reach
    for joint in np.flatnonzero(~model.slides):
        offset = _OFFSETS[joint]
        loop[:, joint] = rotation_about(2, np.cos(offset), np.sin(offset)) @ loop[:, joint]
    route = _three_slides if model.slides.sum() == 3 else _opposite_slides
    with np.errstate(all="ignore"):
        tangents, growth = route(loop, model.slides)
        q = np.nan_to_num(2 * np.arctan(tangents) + _OFFSETS) * ~model.slides
        return _with_slides(model, poses, q), growth


def _half(first: Array, middle: Array, last: Array) -> Array:
    """The 8x4 matrix of first Z(x) middle Z(y) last."""
    first, middle, last = (study_parameters(link) for link in (first, middle, last))
    turn = np.concatenate([_Z, np.zeros(4)])
    starts = [_product(part, middle) for part in (first, _product(first, turn))]
    columns = starts + [_product(start, turn) for start in starts]
    return np.stack([_product(column, last) for column in columns], axis=-1)


def _product(left: Array, right: Array) -> Array:
    primal = quaternion_product(left[..., :4], right[..., :4])
    dual = quaternion_product(left[..., :4], right[..., 4:])
    return np.concatenate([primal, dual + quaternion_product(left[..., 4:], right[..., :4])], -1)


def _solved(matrix: Array, right: Array) -> tuple[Array, Array]:
    """The solution and the norm of the inverse, which is infinite for a singular matrix."""
    left, values, directions = np.linalg.svd(matrix)
    solution = directions.mT @ ((left.mT @ right) / np.maximum(values, 1e-30)[..., None])
    return solution, 1 / values[..., -1]


def _tangents(products: Array) -> tuple[Array, Array]:
    one, x, y, both = np.moveaxis(products, -1, 0)
    return (
        (one.conj() * x + y.conj() * both) / (abs(one) ** 2 + abs(y) ** 2),
        (one.conj() * y + x.conj() * both) / (abs(one) ** 2 + abs(x) ** 2),
    )


def _quadratic_eigenpairs(terms: Array) -> tuple[Array, Array, Array]:
    """Roots x and null vectors (as rows) of terms[0] + terms[1] x + terms[2] x^2, and growth."""
    size = terms.shape[-1]
    lower, growth = _solved(terms[2], -np.concatenate([terms[0], terms[1]], axis=-1))
    shift = np.broadcast_to(np.eye(size, 2 * size, size), lower.shape)
    values, vectors = np.linalg.eig(np.nan_to_num(np.concatenate([shift, lower], axis=-2)))
    return values + 0j, vectors.mT[..., :size] + 0j, growth


def _three_slides(loop: Array, slides: Array) -> tuple[Array, Array]:
    """The three angles alone give the orientation: Z(a) A Z(b) B Z(c) C = I."""
    a, b, c = np.flatnonzero(~slides)
    spans = []
    for start, end in ((a, b), (b, c), (c, a + 6)):
        spans.append(loop[:, start])
        for joint in range(start + 1, end):
            spans[-1] = spans[-1] @ loop[:, joint % 6]
    identity = np.broadcast_to(np.eye(4), spans[0].shape)
    near = _half(identity, spans[0], spans[1])[:, :4]
    far = _half(inverse(spans[2]), identity, identity)[:, :4, :2]
    products, growth = _solved(near, far)
    form = products.mT @ _SEGRE @ products
    terms = np.array([form[:, :1, :1], form[:, :1, 1:] + form[:, 1:, :1], form[:, 1:, 1:]])
    x, _, more = _quadratic_eigenpairs(terms)
    tangents = np.zeros((len(loop), 2, 6), dtype=complex)
    tangents[..., c] = -x
    at_roots = products[:, None, :, 0] + x[..., None] * products[:, None, :, 1]
    tangents[..., a], tangents[..., b] = _tangents(at_roots)
    return tangents, growth * more


def _opposite_slides(loop: Array, slides: Array) -> tuple[Array, Array]:
    """Two quadrics in the products of one half, solved by Sylvester's matrix."""
    first = int(slides.argmax())
    # The half whose products are eliminated must not have parallel axes.
    if abs(loop[0, (first + 4) % 6, 2, 2]) > abs(loop[0, first + 1, 2, 2]):
        first += 3
    order = (first + np.arange(6)) % 6
    near = _half(*(loop[:, joint] for joint in order[:3]))
    far = _half(*(inverse(loop[:, joint]) for joint in order[:2:-1]))
    transfer, growth = _solved(far[:, :4], near[:, :4])
    # Slides along z before and after a rotation r add no dual part along (r0, 0, 0, r3).
    gap = far[:, 4:] @ transfer - near[:, 4:]
    quadrics = [transfer.mT @ _SEGRE @ transfer, gap[:, [0, 3]].mT @ near[:, [0, 3]]]
    terms = np.zeros((3, len(loop), 4, 4))
    for row, quadric in enumerate(quadrics):
        quadric = quadric / np.linalg.norm(quadric, axis=(1, 2), keepdims=True)
        for i, j, copy in np.ndindex(4, 4, 2):
            terms[i % 2 + j % 2, :, 2 * row + copy, i // 2 + j // 2 + copy] += quadric[:, i, j]
    x, powers, more = _quadratic_eigenpairs(np.nan_to_num(terms))
    lower = powers[..., :3].conj()
    y = (lower * powers[..., 1:]).sum(axis=-1) / (lower * powers[..., :3]).sum(axis=-1)
    fifth, fourth = _tangents(np.stack([np.ones_like(x), x, y, x * y], axis=-1) @ transfer.mT)
    tangents = np.zeros((len(loop), 8, 6), dtype=complex)
    tangents[..., order[[1, 2, 4, 5]]] = np.stack([x, y, -fourth, -fifth], axis=-1)
    return tangents, growth * more


def _with_slides(model: Model, poses: Array, q: Array) -> Array:
    *frames, tool = kinematics.joint_frames(model.links, model.joints, q)
    axes = np.stack([frames[joint][..., :3, 2] for joint in np.flatnonzero(model.slides)], axis=-1)
    missing = (poses[:, None] - tool)[..., :3, 3:]
    q[..., model.slides] = (np.linalg.pinv(np.nan_to_num(axes)) @ missing)[..., 0]
    return q
