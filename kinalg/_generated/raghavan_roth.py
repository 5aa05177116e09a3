"""How links and joints act on the Raghavan-Roth invariants.

Written by derivations/raghavan_roth.py. Do not edit.
"""

from kinalg._compile import subkernel
from kinalg.arrays import Array


@subkernel
def axis_invariants(link: Array, out: Array) -> None:
    """The invariants of a frame's origin and z axis. 33 operations."""
    m02 = link[0, 2]
    m03 = link[0, 3]
    m12 = link[1, 2]
    m13 = link[1, 3]
    m22 = link[2, 2]
    m23 = link[2, 3]
    t0 = (m03*m03) + (m13*m13) + (m23*m23)
    t1 = m02*m03
    t2 = m12*m13
    t3 = m22*m23
    t4 = 2*t1 + 2*t2 + 2*t3
    out[0] = m03
    out[1] = m13
    out[2] = m23
    out[3] = m02
    out[4] = m12
    out[5] = m22
    out[6] = t0
    out[7] = t1 + t2 + t3
    out[8] = -m12*m23 + m13*m22
    out[9] = m02*m23 - m03*m22
    out[10] = -m02*m13 + m03*m12
    out[11] = m02*t0 - m03*t4
    out[12] = m12*t0 - m13*t4
    out[13] = m22*t0 - m23*t4
    out[14] = 1


@subkernel
def move_invariants(link: Array, vector: Array, out: Array) -> None:
    """Invariants moved by a link. ``out`` may be ``vector``. 141 operations."""
    m00 = link[0, 0]
    m01 = link[0, 1]
    m02 = link[0, 2]
    m03 = link[0, 3]
    m10 = link[1, 0]
    m11 = link[1, 1]
    m12 = link[1, 2]
    m13 = link[1, 3]
    m20 = link[2, 0]
    m21 = link[2, 1]
    m22 = link[2, 2]
    m23 = link[2, 3]
    v0 = vector[0]
    v1 = vector[1]
    v2 = vector[2]
    v3 = vector[3]
    v4 = vector[4]
    v5 = vector[5]
    v6 = vector[6]
    v7 = vector[7]
    v8 = vector[8]
    v9 = vector[9]
    v10 = vector[10]
    v11 = vector[11]
    v12 = vector[12]
    v13 = vector[13]
    v14 = vector[14]
    t0 = m00*v0 + m01*v1 + m02*v2
    t1 = m10*v0 + m11*v1 + m12*v2
    t2 = m20*v0 + m21*v1 + m22*v2
    t3 = m00*v3 + m01*v4 + m02*v5
    t4 = m10*v3 + m11*v4 + m12*v5
    t5 = m20*v3 + m21*v4 + m22*v5
    t6 = (m03*m03)
    t7 = (m13*m13)
    t8 = (m23*m23)
    t9 = t7 + t8
    t10 = 2*m03
    t11 = 2*m13
    t12 = 2*m23
    t13 = m03*t3
    t14 = m13*t4
    t15 = m23*t5
    t16 = m00*v8 + m01*v9 + m02*v10
    t17 = m10*v8 + m11*v9 + m12*v10
    t18 = m20*v8 + m21*v9 + m22*v10
    out[0] = m03*v14 + t0
    out[1] = m13*v14 + t1
    out[2] = m23*v14 + t2
    out[3] = t3
    out[4] = t4
    out[5] = t5
    out[6] = t0*t10 + t1*t11 + t12*t2 + v14*(t6 + t9) + v6
    out[7] = t13 + t14 + t15 + v7
    out[8] = m13*t5 - m23*t4 + t16
    out[9] = -m03*t5 + m23*t3 + t17
    out[10] = m03*t4 - m13*t3 + t18
    out[11] = m00*v11 + m01*v12 + m02*v13 - t10*t14 - t10*t15 - t10*v7 - t11*t18 + t12*t17 + t3*(-t6 + t9)
    out[12] = m10*v11 + m11*v12 + m12*v13 + t10*t18 - t11*t13 - t11*t15 - t11*v7 - t12*t16 + t4*(t6 - t7 + t8)
    out[13] = m20*v11 + m21*v12 + m22*v13 - t10*t17 + t11*t16 - t12*t13 - t12*t14 - t12*v7 + t5*(t6 + t7 - t8)
    out[14] = v14


@subkernel
def revolute_terms(vector: Array, out: Array) -> None:
    """Coefficients of 1, x and x^2 in invariants moved by a revolute joint. 20 operations."""
    v0 = vector[0]
    v1 = vector[1]
    v2 = vector[2]
    v3 = vector[3]
    v4 = vector[4]
    v5 = vector[5]
    v6 = vector[6]
    v7 = vector[7]
    v8 = vector[8]
    v9 = vector[9]
    v10 = vector[10]
    v11 = vector[11]
    v12 = vector[12]
    v13 = vector[13]
    v14 = vector[14]
    out[0, 0] = v0
    out[0, 1] = v1
    out[0, 2] = v2
    out[0, 3] = v3
    out[0, 4] = v4
    out[0, 5] = v5
    out[0, 6] = v6
    out[0, 7] = v7
    out[0, 8] = v8
    out[0, 9] = v9
    out[0, 10] = v10
    out[0, 11] = v11
    out[0, 12] = v12
    out[0, 13] = v13
    out[0, 14] = v14
    out[1, 0] = -2*v1
    out[1, 1] = 2*v0
    out[1, 2] = 0
    out[1, 3] = -2*v4
    out[1, 4] = 2*v3
    out[1, 5] = 0
    out[1, 6] = 0
    out[1, 7] = 0
    out[1, 8] = -2*v9
    out[1, 9] = 2*v8
    out[1, 10] = 0
    out[1, 11] = -2*v12
    out[1, 12] = 2*v11
    out[1, 13] = 0
    out[1, 14] = 0
    out[2, 0] = -v0
    out[2, 1] = -v1
    out[2, 2] = v2
    out[2, 3] = -v3
    out[2, 4] = -v4
    out[2, 5] = v5
    out[2, 6] = v6
    out[2, 7] = v7
    out[2, 8] = -v8
    out[2, 9] = -v9
    out[2, 10] = v10
    out[2, 11] = -v11
    out[2, 12] = -v12
    out[2, 13] = v13
    out[2, 14] = v14


@subkernel
def revolute_pencil_column(vector: Array, out: Array) -> None:
    """A column of the 15 equations across a revolute joint, then of their 8 terms in x. 4 operations."""
    v0 = vector[0]
    v1 = vector[1]
    v2 = vector[2]
    v3 = vector[3]
    v4 = vector[4]
    v5 = vector[5]
    v6 = vector[6]
    v7 = vector[7]
    v8 = vector[8]
    v9 = vector[9]
    v10 = vector[10]
    v11 = vector[11]
    v12 = vector[12]
    v13 = vector[13]
    v14 = vector[14]
    out[0] = v2
    out[1] = v5
    out[2] = v6
    out[3] = v7
    out[4] = v10
    out[5] = v13
    out[6] = v14
    out[7] = v0
    out[8] = v1
    out[9] = v3
    out[10] = v4
    out[11] = v8
    out[12] = v9
    out[13] = v11
    out[14] = v12
    out[15] = -v1
    out[16] = v0
    out[17] = -v4
    out[18] = v3
    out[19] = -v9
    out[20] = v8
    out[21] = -v12
    out[22] = v11


@subkernel
def prismatic_terms(vector: Array, out: Array) -> None:
    """Coefficients of 1, x and x^2 in invariants moved by a prismatic joint. 16 operations."""
    v0 = vector[0]
    v1 = vector[1]
    v2 = vector[2]
    v3 = vector[3]
    v4 = vector[4]
    v5 = vector[5]
    v6 = vector[6]
    v7 = vector[7]
    v8 = vector[8]
    v9 = vector[9]
    v10 = vector[10]
    v11 = vector[11]
    v12 = vector[12]
    v13 = vector[13]
    v14 = vector[14]
    out[0, 0] = v0
    out[0, 1] = v1
    out[0, 2] = v2
    out[0, 3] = v3
    out[0, 4] = v4
    out[0, 5] = v5
    out[0, 6] = v6
    out[0, 7] = v7
    out[0, 8] = v8
    out[0, 9] = v9
    out[0, 10] = v10
    out[0, 11] = v11
    out[0, 12] = v12
    out[0, 13] = v13
    out[0, 14] = v14
    out[1, 0] = 0
    out[1, 1] = 0
    out[1, 2] = 2*v14
    out[1, 3] = 0
    out[1, 4] = 0
    out[1, 5] = 0
    out[1, 6] = 4*v2
    out[1, 7] = 2*v5
    out[1, 8] = -2*v4
    out[1, 9] = 2*v3
    out[1, 10] = 0
    out[1, 11] = 4*v9
    out[1, 12] = -4*v8
    out[1, 13] = -4*v7
    out[1, 14] = 0
    out[2, 0] = 0
    out[2, 1] = 0
    out[2, 2] = 0
    out[2, 3] = 0
    out[2, 4] = 0
    out[2, 5] = 0
    out[2, 6] = 4*v14
    out[2, 7] = 0
    out[2, 8] = 0
    out[2, 9] = 0
    out[2, 10] = 0
    out[2, 11] = 4*v3
    out[2, 12] = 4*v4
    out[2, 13] = -4*v5
    out[2, 14] = 0


@subkernel
def prismatic_pencil_column(vector: Array, out: Array) -> None:
    """A column of the 15 equations across a prismatic joint, then of their 8 terms in x. 7 operations."""
    v0 = vector[0]
    v1 = vector[1]
    v2 = vector[2]
    v3 = vector[3]
    v4 = vector[4]
    v5 = vector[5]
    v6 = vector[6]
    v7 = vector[7]
    v8 = vector[8]
    v9 = vector[9]
    v10 = vector[10]
    v11 = vector[11]
    v12 = vector[12]
    v13 = vector[13]
    v14 = vector[14]
    out[0] = v0
    out[1] = v1
    out[2] = v3
    out[3] = v4
    out[4] = v5
    out[5] = v10
    out[6] = v14
    out[7] = v2
    out[8] = v6
    out[9] = v7
    out[10] = v8
    out[11] = v9
    out[12] = v11
    out[13] = v12
    out[14] = v13
    out[15] = v14
    out[16] = 2*v2
    out[17] = v5
    out[18] = -v4
    out[19] = v3
    out[20] = 2*v9
    out[21] = -2*v8
    out[22] = -2*v7
