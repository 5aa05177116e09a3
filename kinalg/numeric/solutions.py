"""The one result type of every all-solutions method."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from kinalg.arrays import Array, whole_number
from kinalg.numeric import display
from kinalg.numeric.families import Family
from kinalg.numeric.problem import Problem

if TYPE_CHECKING:
    from kinalg.files.storage import PathLike
    from kinalg.numeric.certificate import Certificate

#: All isolated finite solutions, and the multiplicity of each.
Roots = tuple[Array, Array]


@dataclass(kw_only=True, eq=False, repr=False)
class Solutions:
    """Every solution of a problem, with the evidence for it.

    ``len()``, indexing and iteration go over `real`.

    Attributes
    ----------
    real : ndarray
        The isolated real solutions, distinct and in a stable order.
    residuals : ndarray
        One for each row of `real`, measured on the original equations.
    complete : bool
        True only where the method has accounted for every root.
    families : tuple of Family
        The continua of solutions.
    variables : tuple of str
        The names of the columns of `real`; empty where its rows are matrices.
    method : str
        The method that gave the answer.
    outside_limits : int
        How many real solutions or families the limits removed.
    notes : tuple of str
        What the verdict says besides the counts: failures, and changes made to the input.
    details : mapping
        The method's own figures, such as its seed or its count of paths.

    Examples
    --------
    >>> import kinalg as ka
    >>> arm = ka.catalog.get("li")
    >>> result = arm.ik(ka.catalog.pose("li"))
    >>> len(result), result.status, result.complete
    (16, 'solved', True)
    """

    real: Array
    residuals: Array
    complete: bool
    method: str
    problem: Problem
    #: A function in place of the roots puts off their computation until they are asked for.
    roots: Roots | Callable[[], Roots]
    variables: Sequence[str] = ()
    families: Sequence[Family] = ()
    outside_limits: int = 0
    notes: Sequence[str] = ()
    details: Mapping[str, Any] = field(default_factory=dict)

    @cached_property
    def _roots(self) -> Roots:
        return self.roots() if callable(self.roots) else self.roots

    @property
    def complex(self) -> Array:
        """All isolated finite solutions, the real ones included, distinct, limits ignored."""
        return self._roots[0]

    @property
    def multiplicities(self) -> Array:
        """One for each row of `complex`."""
        return self._roots[1]

    @property
    def status(self) -> str:
        """``"solved"``, ``"no_real_solution"``, ``"outside_limits"`` or ``"incomplete"``."""
        if not self.complete:
            return "incomplete"
        if len(self.real) or any(family.is_real for family in self.families):
            return "solved"
        return "outside_limits" if self.outside_limits else "no_real_solution"

    def refine(self, digits: int = 50) -> Array:
        """`real` as an array of mpmath numbers, computed from the original equations."""
        return self.problem.refine(self.real, whole_number(digits, "digits"))

    def certify(self) -> Certificate:
        """Prove, in ball arithmetic, which rows of `complex` are distinct roots and which real."""
        return self.problem.certify(self.complex)

    def save(self, path: PathLike, samples: int = 100) -> None:
        """Write the result as JSON, atomically, with ``samples`` points of each family.

        The file holds the exact problem too, so what `load` returns can be refined and certified.

        >>> import kinalg as ka, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     ka.catalog.get("li").ik(ka.catalog.pose("li")).save(f"{folder}/li.json")
        ...     len(ka.Solutions.load(f"{folder}/li.json"))
        16
        """
        from kinalg.saving import save_solutions

        save_solutions(self, path, samples)

    @staticmethod
    def load(path: PathLike) -> Solutions:
        """Read a file that `save` wrote. `kinalg.load` reads it too."""
        from kinalg.saving import load_solutions

        return load_solutions(path)

    def __len__(self) -> int:
        return len(self.real)

    def __iter__(self) -> Iterator[Array]:
        return iter(self.real)

    def __getitem__(self, index: Any) -> Array:
        return self.real[index]

    def __repr__(self) -> str:
        return display.as_text(self)

    def _repr_html_(self) -> str:
        return display.as_html(self)
