"""Reading a URDF, and finding the joints between two of its links."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from kinalg.errors import AmbiguousChain, InvalidFile, LimitExceeded
from kinalg.files.storage import PathLike, read_bytes
from kinalg.files.text import decode

MAX_URDF_BYTES = 16 * 2**20
MAX_XML_DEPTH = 64
_SERVED = ("revolute", "continuous", "prismatic", "fixed")
#: ROS-Industrial's name for the tool frame. It settles a tie between tips.
_TOOL_FRAME = "tool0"
#: An error lists so many links.
_LISTED = 30

Vector = tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class UrdfJoint:
    name: str
    kind: str
    parent: str
    child: str
    xyz: Vector
    rpy: Vector
    axis: Vector
    limits: tuple[float, float]
    mimics: str | None


#: Joints from base to tip, each with whether it is crossed from parent to child.
JointPath = list[tuple[UrdfJoint, bool]]


@dataclass(frozen=True)
class Urdf:
    """The tree of a robot: its links, and for each but the root the joint that carries it."""

    source: str
    name: str
    links: tuple[str, ...]
    carrier: dict[str, UrdfJoint]

    def path(self, base: str | None = None, tip: str | None = None) -> JointPath:
        """The joints from ``base`` (the root) to ``tip`` (the end of the longest chain)."""
        for link in (base, tip):
            if link is not None and link not in self.links:
                raise InvalidFile(
                    f"{self.source} has no link {link!r}; choose one of {_listed(self.links)}."
                )
        if base is None:
            base = self._root(tip)
        if tip is None:
            tip = self._best_tip(base)
        up, down = self._to_root(base), self._to_root(tip)
        if self._root(base) != self._root(tip):
            raise InvalidFile(f"{self.source}: no joints connect {base!r} and {tip!r}.")
        while up and down and up[-1] is down[-1]:
            del up[-1], down[-1]
        path = [(joint, False) for joint in up] + [(joint, True) for joint in reversed(down)]
        self._check(path, base, tip)
        return path

    def _to_root(self, link: str) -> list[UrdfJoint]:
        joints = []
        while link in self.carrier:
            joints.append(self.carrier[link])
            link = joints[-1].parent
        return joints

    def _root(self, link: str | None) -> str:
        if link is not None:
            return next((joint.parent for joint in reversed(self._to_root(link))), link)
        parents = {joint.parent for joint in self.carrier.values()}
        roots = [link for link in self.links if link in parents and link not in self.carrier]
        if len(roots) > 1:
            raise AmbiguousChain(
                f"{self.source} has {len(roots)} roots ({_listed(roots)}); choose one with base=."
            )
        return (roots or self.links)[0]

    def _best_tip(self, base: str) -> str:
        """The end of the chain with the most joints, passing no mimic, free or finger joint."""
        children: dict[str, list[UrdfJoint]] = {}
        fingers = self._fingers()
        for joint in self.carrier.values():
            if joint.mimics is None and joint.kind in _SERVED and joint.name not in fingers:
                children.setdefault(joint.parent, []).append(joint)
        joint_counts, waiting = {}, [(base, 0)]
        while waiting:
            link, count = waiting.pop()
            if link in children:
                waiting += [(j.child, count + (j.kind != "fixed")) for j in children[link]]
            else:
                joint_counts[link] = count
        most = max(joint_counts.values())
        tips = sorted(link for link, count in joint_counts.items() if count == most)
        if len(tips) > 1 and _TOOL_FRAME not in tips:
            raise AmbiguousChain(
                f"{self.source} has {len(tips)} possible tips ({_listed(tips)}), which part at "
                f"{self._fork(tips[:_LISTED], base)}; choose a link with tip= (--tip)."
            )
        return tips[0] if len(tips) == 1 else _TOOL_FRAME

    def _fingers(self) -> set[str]:
        """The joints that work a gripper: each ends a chain, and one beside it mimics it."""
        joints = self.carrier.values()
        followed = {(joint.mimics, joint.parent) for joint in joints}
        carrying: set[str] = set()
        for joint in joints:
            link = joint.parent if joint.kind != "fixed" and joint.mimics is None else None
            while link in self.carrier and link not in carrying:
                carrying.add(link)
                link = self.carrier[link].parent
        return {
            j.name for j in joints if (j.name, j.parent) in followed and j.child not in carrying
        }

    def _fork(self, tips: list[str], base: str) -> str:
        """The last link on the way to all of ``tips``."""
        ways = ([joint.child for joint in reversed(self._to_root(tip))] for tip in tips)
        return [base, *(links[0] for links in zip(*ways) if len(set(links)) == 1)][-1]

    def _check(self, path: JointPath, base: str, tip: str) -> None:
        moving = [joint for joint, _ in path if joint.kind != "fixed"]
        if not moving:
            raise InvalidFile(
                f"{self.source} has no moving joint from {base!r} to {tip!r}; choose other links."
            )
        names = Counter(joint.name for joint in moving)
        for joint in moving:
            where = f"{self.source}: joint {joint.name!r}"
            if joint.kind not in _SERVED:
                raise InvalidFile(f"{where} is {joint.kind}; choose a base or tip that avoids it.")
            if joint.mimics is not None:
                raise InvalidFile(
                    f"{where} mimics {joint.mimics!r}, and coupled joints are not served; "
                    f"stop before it with tip={joint.parent!r}."
                )
            if not 1e-100 < math.hypot(*joint.axis) < 1e100:
                axis = " ".join(f"{x:g}" for x in joint.axis)
                raise InvalidFile(f"{where} moves about the axis {axis}; give a unit vector.")
            if names[joint.name] > 1:
                raise InvalidFile(f"{where} shares its name with another joint; rename one.")
            if joint.limits[0] > joint.limits[1]:
                raise InvalidFile(f"{where} has its lower limit above its upper; swap them.")


def _listed(names: tuple[str, ...] | list[str]) -> str:
    return ", ".join(names[:_LISTED]) + (", ..." if len(names) > _LISTED else "")


def read_urdf(path: PathLike) -> Urdf:
    """Read the links and joints of a URDF. Entities are refused, and nothing else is opened."""
    robot = _parse(path)
    links = tuple(dict.fromkeys(link.get("name", "") for link in robot.findall("{*}link")))
    if not links:
        raise InvalidFile(f"{path} has no <link>; give a URDF that describes a robot.")
    known, carrier = set(links), {}
    # Only direct children: <transmission> and <ros2_control> have <joint> tags of their own.
    for element in robot.findall("{*}joint"):
        joint = _joint(element, f"{path}: joint {element.get('name', '')!r}", known)
        if joint.child in carrier:
            raise InvalidFile(
                f"{path}: link {joint.child!r} is the child of two joints; remove one, "
                "as a URDF is a tree."
            )
        carrier[joint.child] = joint
    _refuse_cycles(carrier, path)
    return Urdf(str(path), robot.get("name", ""), links, carrier)


def _parse(path: PathLike) -> Element:
    # Editors change a file's encoding and leave its declaration, so the bytes decide.
    text = decode(read_bytes(path, MAX_URDF_BYTES), str(path))
    expand = InvalidFile(f"{path} is a xacro file; expand it first: xacro {path} > robot.urdf")
    try:
        robot = ElementTree.fromstring(_with_prefixes_declared(text.lstrip()))
    except DefusedXmlException:
        raise InvalidFile(f"{path} declares XML entities; remove its DOCTYPE.") from None
    except (ParseError, LookupError, ValueError) as error:
        if "<xacro:" in text:
            raise expand from None
        raise InvalidFile(f"{path} is not well-formed XML ({error}); mend it there.") from None
    _refuse_deep_nesting(robot, path)
    for element in robot.iter():
        kinematic = element.tag in ("origin", "axis", "limit", "joint", "link")
        substituted = kinematic and re.search(r"\$[{(]", " ".join(element.attrib.values()))
        if "xacro}" in element.tag or substituted:
            raise expand
    if robot.tag.rpartition("}")[2] != "robot":
        raise InvalidFile(f"{path} starts with <{robot.tag}>; a URDF starts with <robot>.")
    return robot


def _with_prefixes_declared(text: str) -> str:
    """ROS takes Gazebo's tags such as <sensor:camera> without a declaration of their prefix."""
    used = set(re.findall(r"<([A-Za-z]\w{0,40}):", text)) - {"xml", "xmlns"}
    missing = sorted(used.difference(re.findall(r"xmlns:(\w+)", text)))[:_LISTED]
    declarations = "".join(f' xmlns:{prefix}="{prefix}"' for prefix in missing)
    return re.sub(r"<robot(?=[\s>])", f"<robot{declarations}", text, count=_LISTED)


def _refuse_deep_nesting(robot: Element, path: PathLike) -> None:
    level = [robot]
    for _ in range(MAX_XML_DEPTH):
        level = [child for element in level for child in element]
    if level:
        raise LimitExceeded(f"{path} is nested over {MAX_XML_DEPTH} deep; flatten it.")


def _joint(element: Element, where: str, links: set[str]) -> UrdfJoint:
    def attribute(tag: str, name: str) -> str | None:
        child = element.find("{*}" + tag)
        return None if child is None else child.get(name)

    def numbers(tag: str, name: str, default: Vector) -> Vector:
        text = (attribute(tag, name) or "").strip()
        try:
            values = tuple(map(float, text.split())) if text else default
        except ValueError:
            values = ()
        allowed = (lambda x: not math.isnan(x)) if tag == "limit" else math.isfinite
        if len(values) != len(default) or not all(map(allowed, values)):
            raise InvalidFile(f'{where} has <{tag} {name}="{text}">; give {len(default)} numbers.')
        return values

    def link(tag: str) -> str:
        name = attribute(tag, "link")
        if name is None or name not in links:
            raise InvalidFile(f"{where} has the {tag} {name!r}; name a <link> of the file.")
        return name

    kind = element.get("type", "")
    if kind not in (*_SERVED, "floating", "planar", "spherical"):
        raise InvalidFile(f"{where} has the type {kind!r}; use one of {', '.join(_SERVED)}.")
    if attribute("origin", "quat_xyzw") is not None:
        raise InvalidFile(f"{where} gives its origin by quat_xyzw; give it by rpy.")
    limits = (-math.inf, math.inf)
    bounded = attribute("limit", "lower") or attribute("limit", "upper")
    if kind in ("revolute", "prismatic") and bounded:
        limits = (numbers("limit", "lower", (0.0,))[0], numbers("limit", "upper", (0.0,))[0])
    return UrdfJoint(
        name=element.get("name", ""),
        kind=kind,
        parent=link("parent"),
        child=link("child"),
        xyz=numbers("origin", "xyz", (0.0, 0.0, 0.0)),
        rpy=numbers("origin", "rpy", (0.0, 0.0, 0.0)),
        axis=(1.0, 0.0, 0.0) if kind == "fixed" else numbers("axis", "xyz", (1.0, 0.0, 0.0)),
        limits=limits,
        mimics=None if kind == "fixed" else attribute("mimic", "joint"),
    )


def _refuse_cycles(carrier: dict[str, UrdfJoint], path: PathLike) -> None:
    first_seen_from: dict[str, str] = {}
    for start in carrier:
        link = start
        while link in carrier and link not in first_seen_from:
            first_seen_from[link] = start
            link = carrier[link].parent
            if first_seen_from.get(link) == start:
                raise InvalidFile(
                    f"{path}: the joints form a cycle through {link!r}; remove one, "
                    "as a URDF is a tree."
                )
