"""A mechanism of closed loops, and the questions that users ask of it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from copy import copy
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from kinalg.arrays import FARTHEST_TURN, Array, finite_array
from kinalg.errors import InvalidInput, require_choice
from kinalg.loops.graph import Joint, as_joints, loops_and_routes
from kinalg.loops.input_output import InputOutput, input_output
from kinalg.loops.overconstraint import Overconstraint, mavroidis_roth
from kinalg.loops.problem import LinkageProblem
from kinalg.numeric.bernstein._newton import project
from kinalg.numeric.bernstein.cover import local_dimensions
from kinalg.numeric.bernstein.isolate import MAX_BOXES, in_order
from kinalg.numeric.solutions import Solutions
from kinalg.serial.chain import Chain
from kinalg.serial.cycles import Closure, Cycle
from kinalg.serial.kinematics import joint_frames
from kinalg.serial.links import float_matrix

if TYPE_CHECKING:
    from kinalg.algebra.system import PolynomialSystem

#: A configuration counts as assembled if it is this near a solution, in radians or loop sizes.
ASSEMBLED = 1e-3


class Linkage:
    """Closed loops that may share joints. It does not change once built.

    Parameters
    ----------
    loops
        Each a `Loop`, or a `Chain` that closes where its tool pose is the identity. Joints of
        the same name are one joint.

    Attributes
    ----------
    joint_names : tuple of str
        The columns of every configuration.
    joints : str
        R or P for each. A cylindrical joint is an R and a P.
    limits : ndarray
        A row (lower, upper) for each.
    chains : tuple of Chain
        The loops.

    Examples
    --------
    A Watt six-bar, from the places of its joints in one assembly:

    >>> six_bar = Linkage.from_joints([
    ...     Joint("A", "ground", "crank", (0, 0)), Joint("B", "crank", "coupler", (0, 1)),
    ...     Joint("C", "coupler", "rocker", (3, 3)), Joint("D", "ground", "rocker", (4, 0)),
    ...     Joint("E", "rocker", "rod", (5, 2)), Joint("F", "rod", "output", (8, 4)),
    ...     Joint("G", "ground", "output", (7, 0)),
    ... ])
    >>> six_bar
    <Linkage of 2 loops: A, B, C, D, E, F, G>
    >>> len(six_bar.assemblies({"A": 0.5})), six_bar.mobility()
    (4, 1)
    """

    def __init__(self, loops: Sequence[Linkage | Chain], name: str = "") -> None:
        loops = list(loops) if np.iterable(loops) else []
        if not loops or not all(isinstance(loop, Linkage | Chain) for loop in loops):
            raise InvalidInput("loops must be a list of one or more Loop or Chain.")
        self.chains = tuple(c for loop in loops for c in getattr(loop, "chains", [loop]))
        self.name = name
        self._routes: Mapping[str, Chain | None] = {}
        self._name_joints([joint for chain in self.chains for joint in chain.joint_names])

    def _name_joints(self, order: Sequence[str]) -> None:
        self.joint_names: tuple[str, ...] = tuple(dict.fromkeys(order))
        kinds: dict[str, str] = {}
        self.limits = np.tile((-np.inf, np.inf), (len(self.joint_names), 1))
        for chain in self.chains:
            for name, kind, (lower, upper) in zip(chain.joint_names, chain.joints, chain.limits):
                if chain.joint_names.count(name) > 1:
                    raise InvalidInput(f"a loop has two joints named {name}; rename one.")
                if kinds.setdefault(name, kind) != kind:
                    raise InvalidInput(
                        f"joint {name} is R in one loop and P in another; rename one."
                    )
                row = self.limits[self.index(name)]
                row[:] = max(row[0], lower), min(row[1], upper)
                if row[0] > row[1]:
                    raise InvalidInput(f"the limits of joint {name} do not overlap; widen them.")
        self.joints = "".join(kinds[name] for name in self.joint_names)
        self.limits.flags.writeable = False

    @staticmethod
    def from_joints(joints: Sequence[Joint], name: str = "") -> Linkage:
        """Build a mechanism from its joints in one assembly, where all values are zero.

        Each is a `Joint`, or a tuple of its fields. The loops are found from the links' names.
        The first joint's parent is the ground.
        """
        joints = as_joints(joints)
        chains, routes = loops_and_routes(joints)
        linkage = Linkage(chains, name)
        order = [f"{joint.name}{end}" for joint in joints for end in ("", "_slide")]
        linkage._name_joints([name for name in order if name in linkage.joint_names])
        linkage._routes = routes
        return linkage

    def index(self, joint: str | int) -> int:
        """The column of a joint that is given by its name or by its column."""
        count = len(self.joint_names)
        if isinstance(joint, int | np.integer) and -count <= joint < count:
            return int(joint) % count
        name = str(joint) if getattr(joint, "is_Symbol", False) else joint
        require_choice("joint", name, self.joint_names)
        return self.joint_names.index(str(name))

    def subs(self, values: Mapping[Any, Any]) -> Self:
        """This mechanism with values in place of symbols, which may be given by name."""
        own = [set(map(str, chain.free_symbols)) for chain in self.chains]
        if not isinstance(values, Mapping) or set(map(str, values)).difference(*own):
            raise InvalidInput(
                f"values={values!r:.60} must be a dict for some of {sorted(set().union(*own))}."
            )
        other = copy(self)
        other.chains = tuple(
            chain.subs({key: value for key, value in values.items() if str(key) in names})
            for chain, names in zip(self.chains, own)
        )
        return other

    def columns(self, chain: Chain) -> tuple[int, ...]:
        """The columns of the joints of one of `chains`."""
        return tuple(map(self.index, chain.joint_names))

    @property
    def counted_mobility(self) -> int:
        """Grübler and Kutzbach's count for space: the freedoms less six for each loop."""
        return len(self.joints) - 6 * len(self.chains)

    def assemblies(
        self,
        inputs: Any = None,
        *,
        equations: str = "signed",
        resolution: float | None = None,
        max_boxes: int = MAX_BOXES,
    ) -> Solutions:
        """Every real configuration, within the limits, that has the given inputs.

        Parameters
        ----------
        inputs
            A dict from joints' names or columns to values, or the values of the first joints.
            With too few inputs the answer has families, each a `BoxCover`.
        equations
            ``"signed"``, from dual quaternions, or Bombín's slower ``"scalar"``.
        resolution, max_boxes
            As in `kinalg.numeric.bernstein.solve_in_box`.

        Returns
        -------
        Solutions
            Rows hold all joints, the inputs too. Residuals measure lengths in the loops' size.
        """
        held = self._inputs(inputs)
        closure = self._closure(held)
        found = closure.solve(equations, resolution=resolution, max_boxes=max_boxes)
        real, problem = in_order(found.roots), LinkageProblem(self, held)
        return Solutions(
            real=real,
            residuals=np.max([cycle.errors(real, closure.size) for cycle in closure.cycles], 0),
            complete=found.complete,
            method="clipping",
            problem=problem,
            roots=problem.complex_assemblies,
            variables=self.joint_names,
            families=tuple(found.families),
            notes=tuple(found.notes),
            details=found.details,
        )

    def motion(self, **options: Any) -> Solutions:
        """All configurations: a family for each connected motion, and the rigid ones as rows.

        ``family.curves()`` gives the branches of a motion with one freedom, point by point.
        ``options`` are those of `assemblies`.
        """
        return self.assemblies(None, **options)

    def mobility(self, at: Any = None, **options: Any) -> int | None:
        """The true number of freedoms: the dimension of the real configurations.

        It is 0 for a structure, however shaky, -1 if the mechanism does not assemble, and
        ``None`` if the search was incomplete. With a configuration ``at``, it is the dimension
        there.
        """
        if at is None:
            motion = self.motion(**options)
            dimensions = [family.dimension for family in motion.families]
            return max(dimensions, default=0 if len(motion) else -1) if motion.complete else None
        at = finite_array(at, "at", (len(self.joints),))
        closure = self._closure({})
        forms = closure.forms()
        moved = project(forms, closure.region, at[None], goal=0.1)
        gap = np.abs((moved.points - at) / np.where(closure.slides, closure.size, 1)).max()
        if not moved.solved[0] or gap > ASSEMBLED:
            raise InvalidInput(f"at={at.round(4)} does not close the loops; give an assembly.")
        return int(local_dimensions(forms, closure.region, moved.points)[0])

    def input_output(self, input: str | int = 0, output: str | int = -1) -> InputOutput:
        """The polynomial that ties two joints of a mechanism with one freedom."""
        return input_output(self, self.index(input), self.index(output))

    def overconstraint(self, **options: Any) -> Overconstraint:
        """Mavroidis and Roth's test: whether one loop of up to six joints moves, and how.

        ``options`` go to `motion`.
        """
        return mavroidis_roth(self, **options)

    def system(self, inputs: Any = None) -> PolynomialSystem:
        """The exact closure equations, in the joints that are not among the ``inputs``."""
        return LinkageProblem(self, self._inputs(inputs)).closure_system()

    def link_pose(self, link: str, q: Any) -> Array:
        """How a link of `from_joints` has moved from its given place. ``q`` may be a batch."""
        if not self._routes:
            raise InvalidInput("only a mechanism from from_joints() names its links; use frames().")
        require_choice("link", link, self._routes)
        q, chain = finite_array(q, "q", (..., len(self.joints))), self._routes[link]
        if chain is None:
            return np.tile(np.eye(4), (*q.shape[:-1], 1, 1))
        return np.asarray(chain.fk(q[..., self.columns(chain)]))

    def frames(self, q: Any) -> list[Array]:
        """For each loop, a frame on each of its joints' axes, of shape (..., joints, 4, 4)."""
        q, frames = finite_array(q, "q", (..., len(self.joints))), []
        for chain in self.chains:
            own = joint_frames(chain.links, chain.joints, q[..., self.columns(chain)])
            stacked = np.stack(list(own)[:-1], axis=-3)
            frames.append(self._base_of(chain, q)[..., None, :, :] @ stacked)
        return frames

    def _base_of(self, loop: Chain, q: Array) -> Array:
        """The pose of the link at which a loop begins, if the links are named."""
        for link, route in self._routes.items():
            if route and route.joint_names[-1] == loop.joint_names[0]:
                shorter = [name for name in route.joint_names if name not in loop.joint_names]
                values = q * np.isin(self.joint_names, shorter)
                return self.link_pose(link, values)
        return np.eye(4)

    def plot(self, q: Any, ax: Any = None) -> Any:
        """Draw one configuration or several; see `kinalg.plot.loops.plot_linkage`."""
        from kinalg.plot.loops import plot_linkage

        return plot_linkage(self, q, ax)

    def plot_motion(self, input: str | int = 0, outputs: Any = None, **options: Any) -> Any:
        """Draw joints against an input over the whole motion; see `kinalg.plot.loops`."""
        from kinalg.plot.loops import plot_motion

        return plot_motion(self, input, outputs, **options)

    def _inputs(self, inputs: Any) -> dict[int, float]:
        if not isinstance(inputs, Mapping):
            values = finite_array([] if inputs is None else inputs, "inputs").ravel()
            if len(values) > len(self.joints):
                raise InvalidInput(
                    f"inputs has {len(values)} values; give {len(self.joints)} at most."
                )
            inputs = dict(enumerate(values))
        held: dict[int, float] = {}
        for joint, given in inputs.items():
            column = self.index(joint)
            name = f"the input {self.joint_names[column]}"
            if column in held:
                raise InvalidInput(f"{name} is given twice; give it once.")
            held[column] = float(finite_array(given, name, ()))
            if self.joints[column] == "R" and abs(held[column]) > FARTHEST_TURN:
                raise InvalidInput(f"{name} is {given}; give an angle within {FARTHEST_TURN:g}.")
        return held

    def _closure(self, held: Mapping[int, float]) -> Closure:
        limits = np.array(self.limits)
        for column, value in held.items():
            lower, upper = limits[column]
            is_turn = self.joints[column] == "R" and np.isfinite(lower)
            wound = lower + (value - lower) % (2 * np.pi) if is_turn else value
            if not (lower <= value <= upper or lower <= wound <= upper):
                raise InvalidInput(
                    f"the input {self.joint_names[column]} is {value}; "
                    f"give a value within its limits, {lower} to {upper}."
                )
            limits[column] = value
        cycles = [
            Cycle(chain.links, chain.joints, self.columns(chain), _longest_step(chain))
            for chain in self.chains
        ]
        return Closure(cycles, self.joints, limits)

    def __repr__(self) -> str:
        loops = f"{len(self.chains)} loop{'s' * (len(self.chains) > 1)}"
        name = f"{self.name} " if self.name else ""
        return f"<Linkage {name}of {loops}: {', '.join(self.joint_names)}>"


def _longest_step(chain: Chain) -> float:
    steps = (float_matrix((step,)) for link in chain.description for step in link)
    return max((float(np.abs(matrix[:3, 3]).max()) for matrix in steps), default=0.0)
