"""Subdivision in the Bernstein basis: all real solutions in a box, or proof that there are none.

See Rudny, "Solving inverse kinematics by fully automated planar curves intersecting", and Bombín,
Ros and Thomas, "A Concise Bézier Clipping Technique for Solving Inverse Kinematics Problems".
"""

from kinalg.numeric.bernstein.cover import BoxCover
from kinalg.numeric.bernstein.polynomial import BernsteinPolynomial
from kinalg.numeric.bernstein.systems import solve_in_box

__all__ = ["BernsteinPolynomial", "BoxCover", "solve_in_box"]
