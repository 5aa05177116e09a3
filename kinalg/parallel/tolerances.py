"""The tolerances of parallel mechanisms. Lengths are in units of the mechanism's size."""

#: A simple root whose first lifted coordinate is this small beside its largest is at infinity.
#: That ratio is above 0.05 at every real pose.
FAR_ROOT = 1e-9
#: The same for the centre of a cluster of roots, and how nearly that centre must be a root.
FAR_CLUSTER = 1e-7
#: A cluster this far out is more likely several poses of a nearly special platform than one.
BLURRED_CLUSTER = 1e-3
#: Roots that could stand apart are one multiple root if their centre is a root to within this.
MERGED_ROOTS = 1e-13
#: The farthest that rounding moves the copies of a multiple real pose off the real ones.
RING = 0.03
#: Legs are linearly dependent if a singular value of their forms is this small beside the first.
DEPENDENT_LEGS = 1e-12
#: Dependent legs agree if their squared lengths miss the assembly condition by at most this.
ASSEMBLY_CONDITION = 1e-10
#: A point satisfies a leg that was left out of its section if the form is at most this.
ON_LEG = 1e-8
#: A projection has reached the solution set if no quadric exceeds this.
ON_MOTION = 1e-13
#: Projections onto a lone real point of a complex self-motion agree to within this.
LONE_POSE = 1e-3
#: A pose is singular if the scaled Jacobian's least singular value is this small beside its first.
SINGULAR_POSE = 1e-7
#: Points lie in a plane if none is further from it than this.
COPLANAR = 1e-10
#: Every pose is singular if the conditioning at several random poses is this small.
ALWAYS_SINGULAR = 1e-11
#: The longest length, in the user's unit, whose square is safely a float.
LONGEST = 1e100
#: An extra leg keeps all solutions if its squared length varies by at most this among them.
SAME_LENGTH = 1e-8
#: The end of a path is real if its imaginary part is this small beside it.
REAL_END = 1e-7
#: A body this small is a point.
POINT = 1e-13
#: A body this small puts the poses so near a self-motion that floats may misjudge them.
LOPSIDED = 5e-4
#: Two legs cannot both reach if one side of their quadrilateral exceeds the rest by this.
OUT_OF_REACH = 1e-9
#: With a body this small, such legs put the complex poses too far out to be tracked quickly.
DWARFED = 0.03
