"""`reach` with method="auto" on planted poses, and on the Panda beside ik_LM.

The peer is the Robotics Toolbox: pip install roboticstoolbox-python.
"""

from importlib.util import find_spec

import numpy as np

import kinalg as ka
from benchmarks._report import best_time, options, report

TOLERANCE = 1e-9
#: ik_LM's default damping, and the others that its manual compares. The fastest is the peer.
DAMPINGS = [("chan", 1.0), ("chan", 0.1), ("chan", 0.01), ("wampler", 1e-4), ("sugihara", 1e-4)]


def planted(arm, count):
    return arm.fk(np.random.default_rng(0).uniform(*arm.limits.T, (count, arm.dof)))


def valid(arm, q, poses):
    """How many postures are within the limits and the tolerance, in each entry of the pose."""
    q = np.array(q)
    inside = ((arm.limits[:, 0] <= q) & (q <= arm.limits[:, 1])).all(axis=1)
    return int((inside & (np.abs(arm.fk(q) - poses).max(axis=(1, 2)) <= TOLERANCE)).sum())


def ours(arm, poses):
    return [ka.reach(arm, pose, seed=seed).q for seed, pose in enumerate(poses)]


def toolbox_solver(arm):
    from roboticstoolbox import ET

    chain = ET.SE3(arm.links[0].copy())
    for link, limits in zip(arm.links[1:], arm.limits):
        chain = chain * ET.Rz(qlim=limits.copy()) * ET.SE3(link.copy())

    def solve(poses, method, k):
        # Its tolerance bounds half the squared error.
        settings = {"tol": TOLERANCE**2 / 2, "joint_limits": True, "method": method, "k": k}
        return [chain.ik_LM(pose, **settings).q for pose in poses]

    return solve


def compare(arm, poses):
    solve = toolbox_solver(arm)
    trial = {d: best_time(lambda d=d: solve(poses[:300], *d), 2) for d in DAMPINGS}
    fastest = min(trial, key=trial.get)
    own = best_time(lambda: ours(arm, poses), 3)
    for label, damping in (("default", DAMPINGS[0]), ("fastest", fastest)):
        peer = best_time(lambda damping=damping: solve(poses, *damping), 2)
        report(
            f"panda: ik_LM, {label} damping {damping}",
            f"{peer / len(poses) * 1e6:.0f} us, {valid(arm, solve(poses, *damping), poses)} valid; "
            f"reach {own / len(poses) * 1e6:.0f} us, {peer / own:.1f} times faster",
            "at least 2 times",
            peer >= 2 * own,
        )


def main():
    count = 1000 if options(__doc__).quick else 10_000
    for name in ("panda", "iiwa14", "person"):
        arm = ka.catalog.get(name)
        poses = planted(arm, count)
        reached = valid(arm, ours(arm, poses), poses)
        seconds = best_time(lambda arm=arm, poses=poses: ours(arm, poses), 2)
        figure = f"{reached} of {count}, {seconds / count * 1e6:.0f} us a pose"
        report(f"{name}: planted poses to {TOLERANCE:g}", figure, "all", reached == count)
    if find_spec("roboticstoolbox"):
        panda = ka.catalog.get("panda")
        compare(panda, planted(panda, count))
    else:
        report("panda: ik_LM", "not run; pip install roboticstoolbox-python")


if __name__ == "__main__":
    main()
