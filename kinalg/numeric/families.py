"""Continua of solutions."""

from abc import ABC, abstractmethod

from kinalg.arrays import Array


class Family(ABC):
    """A set of solutions of positive dimension.

    Attributes
    ----------
    dimension : int
        1 for a curve, 2 for a surface, and so on.
    is_real : bool
        Whether real points of it are known. If not, `sample` gives complex ones.
    """

    dimension: int
    is_real: bool = True

    @abstractmethod
    def sample(self, n: int) -> Array:
        """Return ``n`` points of the family, each shaped as a row of ``Solutions.real``."""

    def __repr__(self) -> str:
        return f"a {'' if self.is_real else 'complex '}family of dimension {self.dimension}"
