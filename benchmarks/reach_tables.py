"""Tables 1 to 3 of Moussaoui, Otmani and Pruski: iterations of CCD, IAA and RAA on the person.

The paper gives neither its joint limits, its room nor its circle, so these are kinalg's own.
"""

import numpy as np
from shapely import affinity, contains_xy

import kinalg as ka
from benchmarks._report import cpu_time, options, report
from kinalg.geometry.pose import from_rpy
from kinalg.redundant import MobileBase, Room, example_flat, person

PAPER = {"tolerance": 1.0, "weights": (1, 5000), "max_iterations": 1000, "restarts": 10_000}
#: The paper's mean iterations, for a position and for a pose.
PRINTED = {
    "1": {"ccd": (12, 211), "iaa": (18, 146), "raa": (131, 4770)},
    "2": {"iaa": (11.3, 35.9), "raa": (26, 2028)},
    "3, fixed": {"ccd": (1.4, 8.9), "iaa": (1.8, 6.2), "raa": (39, 369)},
    "3, mobile": {"iaa": (0.7, 4.2), "raa": (80, 132)},
}
CIRCLE_POINTS, CIRCLE_RADIUS = 200, 15
ARM = person()


def flat_in_centimetres():
    flat = example_flat()
    shapes = [flat.floor, *(shape for _, shape in flat.obstacles)]
    floor, *obstacles = (affinity.scale(shape, 100, 100, origin=(0, 0)) for shape in shapes)
    return Room(floor, obstacles, "cm")


def seats(base, count, rng):
    """Poses of the waist, at random places where the chair fits."""
    poses = []
    while len(poses) < count:
        index = rng.integers(len(base.headings))
        x, y = rng.uniform((0, 0), base.room.floor.bounds[2:])
        if contains_xy(base.regions[index], x, y):
            turn = (0, 0, base.headings[index])
            poses.append(from_rpy((x, y, base.chair.height), turn))
    return np.array(poses)


def circle():
    """Level poses around the hand of a bent arm, all with that hand's orientation."""
    bent = {"shoulder_up": -45, "shoulder_back": -45, "elbow_back": -80}
    centre = ARM.fk(np.radians([bent.get(name, 0) for name in ARM.joint_names]))
    angles = np.linspace(0, 2 * np.pi, CIRCLE_POINTS, endpoint=False)
    poses = np.tile(centre, (CIRCLE_POINTS, 1, 1))
    poses[:, :2, 3] += CIRCLE_RADIUS * np.column_stack([np.cos(angles), np.sin(angles)])
    return poses


def run(paths, method, base=None, arm=ARM):
    """Each path starts at random, and each of its targets warm-starts the next."""
    results = []
    for path in paths:
        last = None
        for target in path:
            last = ka.reach(arm, target, method, last, len(results), base=base, **PAPER)
            results.append((last.success, last.iterations, last.restarts > 0))
    return np.array(results).T


def table(name, paths, base):
    for kind, targets in enumerate((paths[..., :3, 3], paths)):
        for method in (*PRINTED[name], "auto"):
            start = cpu_time()
            reached, iterations, restarted = run(targets, method, base)
            printed = PRINTED[name].get(method, "--")[kind]
            report(
                f"Table {name}: {('position', 'pose')[kind]}, {method} (paper: {printed})",
                f"mean {iterations.mean():.1f} iterations, median {np.median(iterations):g}, "
                f"{restarted.mean():.1%} restarted, "
                f"{(cpu_time() - start) / len(reached) * 1e3:.3f} ms, {reached.sum()} reached",
                f"all {len(reached)}",
                reached.all(),
            )


def other_limits(degrees, trials, rng):
    """Table 1 with the same limits on every joint, which shows what decides the ranking."""
    arm = ARM.with_limits(np.radians([(-degrees, degrees)] * ARM.dof))
    paths = arm.fk(rng.uniform(*arm.limits.T, (trials, 1, arm.dof)))
    for kind, targets in (("position", paths[..., :3, 3]), ("pose", paths)):
        means = (f"{m} {run(targets, m, arm=arm)[1].mean():.1f}" for m in ("ccd", "iaa"))
        report(f"Table 1 with limits of {degrees} degrees: {kind}", f"mean {', '.join(means)}")


def main():
    trials, rng = 400 if options(__doc__).quick else 10_000, np.random.default_rng(0)
    base, laps = MobileBase(flat_in_centimetres()), trials // CIRCLE_POINTS
    planted = ARM.fk(rng.uniform(*ARM.limits.T, (trials, ARM.dof)))
    ka.reach(ARM, planted[0])  # Compiles.
    table("1", planted[:, None], None)
    table("2", (seats(base, trials, rng) @ planted)[:, None], base)
    table("3, fixed", np.tile(circle(), (laps, 1, 1, 1)), None)
    table("3, mobile", seats(base, laps, rng)[:, None] @ circle(), base)
    for degrees in (30, 180):
        other_limits(degrees, trials, rng)


if __name__ == "__main__":
    main()
