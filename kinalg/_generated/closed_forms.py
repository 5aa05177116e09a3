"""Formulas of the closed forms. A link is the 12 entries of its first three rows.

Written by derivations/closed_forms.py. Do not edit.
"""

from kinalg._compile import subkernel

Floats = tuple[float, ...]


@subkernel
def product(link: Floats, other: Floats) -> Floats:
    """link · other. 63 operations."""
    m00, m01, m02, m03, m10, m11, m12, m13, m20, m21, m22, m23 = link
    n00, n01, n02, n03, n10, n11, n12, n13, n20, n21, n22, n23 = other
    return (m00*n00 + m01*n10 + m02*n20, m00*n01 + m01*n11 + m02*n21, m00*n02 + m01*n12 + m02*n22, m00*n03 + m01*n13 + m02*n23 + m03, m10*n00 + m11*n10 + m12*n20, m10*n01 + m11*n11 + m12*n21, m10*n02 + m11*n12 + m12*n22, m10*n03 + m11*n13 + m12*n23 + m13, m20*n00 + m21*n10 + m22*n20, m20*n01 + m21*n11 + m22*n21, m20*n02 + m21*n12 + m22*n22, m20*n03 + m21*n13 + m22*n23 + m23)


@subkernel
def inverse(link: Floats) -> Floats:
    """The inverse of a link. 18 operations."""
    m00, m01, m02, m03, m10, m11, m12, m13, m20, m21, m22, m23 = link
    return (m00, m10, m20, -m00*m03 - m10*m13 - m20*m23, m01, m11, m21, -m01*m03 - m11*m13 - m21*m23, m02, m12, m22, -m02*m03 - m12*m13 - m22*m23)


@subkernel
def turned(link: Floats, turn: Floats) -> Floats:
    """link · J(q), where turn is (cos q, sin q). 18 operations."""
    m00, m01, m02, m03, m10, m11, m12, m13, m20, m21, m22, m23 = link
    c, s = turn
    return (c*m00 + m01*s, c*m01 - m00*s, m02, m03, c*m10 + m11*s, c*m11 - m10*s, m12, m13, c*m20 + m21*s, c*m21 - m20*s, m22, m23)


@subkernel
def moved(link: Floats, feature: Floats) -> Floats:
    """The image of a feature. 35 operations."""
    m00, m01, m02, m03, m10, m11, m12, m13, m20, m21, m22, m23 = link
    x, y, z, w, k = feature
    t0 = m00*x + m01*y + m02*z
    t1 = m10*x + m11*y + m12*z
    t2 = m20*x + m21*y + m22*z
    return (k*m03 + t0, k*m13 + t1, k*m23 + t2, k*((m03*m03) + (m13*m13) + (m23*m23))/2 + m03*t0 + m13*t1 + m23*t2 + w, k)


@subkernel
def invariants(link: Floats, feature: Floats) -> Floats:
    """Coefficients of (cos q, sin q, 1) in z and in w of link · J(q) · feature. 47 operations."""
    m00, m01, m02, m03, m10, m11, m12, m13, m20, m21, m22, m23 = link
    x, y, z, w, k = feature
    t0 = m20*x + m21*y
    t1 = -m20*y + m21*x
    t2 = m22*z
    return (t0, t1, k*m23 + t2, m03*(m00*x + m01*y) + m13*(m10*x + m11*y) + m23*t0, m03*(-m00*y + m01*x) + m13*(-m10*y + m11*x) + m23*t1, k*((m03*m03) + (m13*m13) + (m23*m23))/2 + m02*m03*z + m12*m13*z + m23*t2 + w)


@subkernel
def circle_quartic(ellipse: Floats) -> Floats:
    """Where ellipse · (cos q, sin q, 1) has length 1, in powers of tan(q/2) from 4 down. 32 operations."""
    e00, e01, e02, e10, e11, e12 = ellipse
    t0 = -e00 + e02
    t1 = -e10 + e12
    t2 = 4*e01
    t3 = 4*e11
    t4 = e00 + e02
    t5 = e10 + e12
    return ((t0*t0) + (t1*t1) - 1, t0*t2 + t1*t3, 4*(e01*e01) + 4*(e11*e11) + 2*t0*t4 + 2*t1*t5 - 2, t2*t4 + t3*t5, (t4*t4) + (t5*t5) - 1)
