from xml.etree import ElementTree

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import kinalg as ka
from kinalg.errors import AmbiguousChain, InvalidFile, LimitExceeded

ROBOTS = {
    "ur5e": ("base_link", "tool0", "RRRRRR"),
    "fanuc_crx10ial": ("base_link", "tool0", "RRRRRR"),
    "kinova_jaco2_j2n6s300": ("j2n6s300_link_base", "j2n6s300_end_effector", "RRRRRR"),
    "kinova_gen3_lite": ("base_link", "end_effector_link", "RRRRRR"),
    "abb_gofa_crb15000": ("base_link", "tool0", "RRRRRR"),
    "abb_irb120": ("base_link", "link_6", "RRRRRR"),
    "kuka_kr6_r900": ("base_link", "link_6", "RRRRRR"),
    "puma560": ("base_link", "wrist_3_link", "RRRRRR"),
    "agilex_piper": ("base_link", "link6", "RRRRRR"),
    "franka_panda": ("panda_link0", "panda_link8", "RRRRRRR"),
    "kuka_iiwa14": ("base", "iiwa_link_ee_kuka", "RRRRRRR"),
    "scara_roma": ("base_link", "arm3_prismatic", "RRP"),
    "robotis_op3_humanoid": ("body_link", "l_ank_roll_link", "RRRRRR"),
}


def link_pose(path, link, values):
    """The pose of a link in the root's frame, straight from the URDF's definition."""
    carriers = {j.find("child").get("link"): j for j in ElementTree.parse(path).findall("joint")}

    def vector(joint, tag, name, default):
        element = joint.find(tag)
        return np.array((default if element is None else element.get(name, default)).split(), float)

    pose = np.eye(4)
    while (joint := carriers.get(link)) is not None:
        origin, motion = np.eye(4), np.eye(4)
        origin[:3, 3] = vector(joint, "origin", "xyz", "0 0 0")
        rpy = vector(joint, "origin", "rpy", "0 0 0")
        origin[:3, :3] = Rotation.from_euler("xyz", rpy).as_matrix()
        if joint.get("name") in values:
            axis = vector(joint, "axis", "xyz", "1 0 0")
            step = values[joint.get("name")] * axis / np.linalg.norm(axis)
            if joint.get("type") == "prismatic":
                motion[:3, 3] = step
            else:
                motion[:3, :3] = Rotation.from_rotvec(step).as_matrix()
        pose, link = origin @ motion @ pose, joint.find("parent").get("link")
    return pose


def assert_follows_the_file(path, base, tip):
    arm = ka.load(path, base=base, tip=tip)
    q = np.random.default_rng(0).uniform(-2, 2, arm.dof)
    values = dict(zip(arm.joint_names, q))
    expected = np.linalg.inv(link_pose(path, base, values)) @ link_pose(path, tip, values)
    np.testing.assert_allclose(arm.fk(q), expected, rtol=0, atol=1e-13)
    return arm


@pytest.mark.parametrize("name", ROBOTS)
def test_real_robots_in_both_directions(shared, name):
    base, tip, joints = ROBOTS[name]
    path = shared / "robots" / f"{name}.urdf"
    assert assert_follows_the_file(path, base, tip).joints == joints
    assert assert_follows_the_file(path, tip, base).joints == joints[::-1]


def test_a_chain_across_branches(shared):
    path = shared / "robots" / "robotis_op3_humanoid.urdf"
    assert assert_follows_the_file(path, "r_ank_roll_link", "l_ank_roll_link").dof == 12
    with pytest.raises(AmbiguousChain, match="l_ank_roll_link, r_ank_roll_link.*tip="):
        ka.load(path)


def test_limits_of_real_robots(shared):
    def limits(name):
        return ka.Chain.from_urdf(shared / "robots" / f"{name}.urdf", *ROBOTS[name][:2]).limits

    assert limits("ur5e")[0] == pytest.approx([-2 * np.pi, 2 * np.pi])
    assert limits("franka_panda")[3, 1] < 0
    assert np.isinf(limits("kinova_jaco2_j2n6s300")[0]).all()


def joint(name, parent, child, inner="", kind="revolute"):
    ends = f'<parent link="{parent}"/><child link="{child}"/>'
    return f'<joint name="{name}" type="{kind}">{ends}{inner}</joint>'


def robot(*parts):
    links = "".join(f'<link name="{name}"/>' for name in ("a", "b", "c", "tool0"))
    return f'<robot name="r">{links}{"".join(parts)}</robot>'


ARM = robot(joint("j", "a", "b", '<origin xyz="1 2 3"/>'), joint("k", "b", "c"))


@pytest.fixture
def load(tmp_path):
    def loaded(text, encoding="utf-8", **links):
        (tmp_path / "robot.xml").write_bytes(text.encode(encoding))
        return ka.load(tmp_path / "robot.xml", **links)

    return loaded


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("declaration", ["", '\n<?xml version="1.0" encoding="utf-8"?>\n'])
def test_any_encoding(load, encoding, declaration):
    arm = load(f"{declaration}<!-- 90° -->{ARM}", encoding)
    assert arm.fk([0, 0])[:3, 3].tolist() == [1, 2, 3]


def test_joints_of_transmissions_are_not_joints(load):
    extra = '<transmission><joint name="j"/></transmission></robot>'
    assert load(ARM.replace("</robot>", extra)).joint_names == ("j", "k")


def test_the_tool_frame_settles_a_tie(load):
    tool = joint("t", "b", "tool0", '<origin xyz="0 0 5"/>', "fixed")
    arm = load(robot(joint("j", "a", "b"), joint("f", "b", "c", kind="fixed"), tool))
    assert arm.fk([0])[2, 3] == 5


@pytest.mark.parametrize(
    "text, message",
    [
        ('<!DOCTYPE r [<!ENTITY n "b">]>' + ARM.replace('"b"', '"&n;"'), "XML entities"),
        ('<!DOCTYPE r [<!ENTITY n SYSTEM "other.xml">]>' + ARM, "XML entities"),
        (ARM[:-20], "not well-formed XML .*line 1"),
        (ARM.replace("1 2 3", "${length} 0 0"), "xacro .*robot.xml > robot.urdf"),
        (ARM.replace("1 2 3", "$(arg length) 0 0"), "expand it first"),
        (robot('<xacro:include filename="x"/>'), "expand it first"),
        (robot('<m:macro xmlns:m="http://www.ros.org/wiki/xacro"/>'), "expand it first"),
        ("<sdf/>", "starts with <robot>"),
        ("<robot/>", "no <link>"),
        (robot(), "no moving joint"),
        (robot(joint("j", "a", "b"), joint("k", "b", "a")), "cycle"),
        (robot(joint("j", "a", "a")), "cycle"),
        (robot(joint("j", "a", "c"), joint("k", "b", "c")), "child of two joints"),
        (robot(joint("j", "a", "b"), joint("k", "a", "c")), r"2 possible tips \(b, c\)"),
        (robot(joint("j", "a", "b"), joint("k", "c", "tool0")), "2 roots"),
        (robot(joint("j", "a", "z")), "has the child 'z'"),
        (robot(joint("j", "a", "b", kind="hinge")), "type 'hinge'"),
        (robot(joint("j", "a", "b", '<axis xyz="0 0 0"/>')), "axis 0 0 0"),
        (robot(joint("j", "a", "b", '<limit lower="1" upper="-1"/>')), "swap them"),
        (robot(joint("j", "a", "b", '<axis xyz="0 0 1e-200"/>')), "unit vector"),
        (robot(joint("j", "a", "b", '<origin quat_xyzw="0 0 1 0"/>')), "give it by rpy"),
        (robot(joint("j", "a", "b"), joint("j", "b", "c")), "shares its name"),
        (ARM.replace("1 2 3", "1 nan 3"), "give 3 numbers"),
        (ARM.replace("1 2 3", "1,5 2 3"), "give 3 numbers"),
    ],
)
def test_bad_files_get_a_remedy(load, text, message):
    with pytest.raises(InvalidFile, match=message):
        load(text)


@pytest.mark.parametrize(
    "second, message",
    [
        (joint("k", "b", "c", '<mimic joint="j"/>'), "mimics 'j'.*tip='b'"),
        (joint("k", "b", "c", kind="floating"), "is floating"),
        ("", "no joints connect"),
    ],
)
def test_joints_that_are_not_served(load, second, message):
    text = robot(joint("j", "a", "b"), second)
    assert load(text).joint_names == ("j",)
    with pytest.raises(InvalidFile, match=message):
        load(text, base="a", tip="c")


def test_an_unknown_link_lists_the_known(load):
    with pytest.raises(InvalidFile, match="no link 'hand'; choose one of a, b, c"):
        load(ARM, tip="hand")


def test_limits_of_size(load):
    with pytest.raises(LimitExceeded, match="16 MB"):
        load(ARM + " " * 2**24)
    with pytest.raises(LimitExceeded, match="nested"):
        load(robot("<g>" * 100_000 + "</g>" * 100_000))


def test_gazebo_tags_need_no_declared_prefix(load):
    assert load(ARM.replace("</robot>", "<gazebo><sensor:camera/></gazebo></robot>")).dof == 2


def test_the_default_chain_leaves_out_a_finger_and_keeps_a_parallelogram(load):
    follower = joint("m", "b", "tool0", '<mimic joint="k"/>')
    gripper = robot(joint("j", "a", "b"), joint("k", "b", "c"), follower)
    assert load(gripper).joint_names == ("j",)
    assert load(gripper, tip="c").joint_names == ("j", "k")
    follower = joint("m", "a", "tool0", '<mimic joint="j"/>')
    assert load(robot(joint("j", "a", "b"), joint("k", "b", "c"), follower)).dof == 2


def test_equal_tips_name_the_link_at_which_they_part(load):
    with pytest.raises(AmbiguousChain, match="part at b;"):
        load(
            robot(joint("j", "a", "b"), joint("k", "b", "c"), joint("m", "b", "tool0")).replace(
                "tool0", "e"
            )
        )
