"""The mobile base and the map. The chair is checked by plain geometry, without its polygons."""

import csv

import numpy as np
import pytest
import shapely
from shapely import affinity

import kinalg as ka
from kinalg.errors import InvalidInput, LimitExceeded, Unsupported
from kinalg.loading import load_points
from kinalg.redundant import (
    Chair,
    MobileBase,
    Room,
    accessibility,
    example_flat,
    grid,
    person,
    surface,
)

FLAT, CHAIR, PERSON = example_flat(), Chair.wheelchair(), person(0.01)
#: Two rooms without a door, one with a pillar, and a cupboard too small for the chair.
PARTS = Room(
    shapely.union_all(
        [shapely.box(0, 0, 4, 4) - shapely.box(1.9, 1.9, 2, 2), shapely.box(7, 0, 9, 2)]
        + [shapely.box(12, 0, 12.5, 2)]
    )
)


@pytest.fixture(scope="module")
def base():
    return MobileBase(FLAT, headings=24)


def is_clear(room, place):
    rectangle = affinity.rotate(shapely.box(-0.3, -0.35, 0.8, 0.35), place[2], (0, 0), True)
    rectangle = affinity.translate(rectangle, *place[:2])
    touched = any(rectangle.intersects(shape) for _, shape in room.obstacles)
    return room.floor.contains(rectangle) and not touched


def hand(q, place):
    (x, y, heading), seat = place, np.eye(4)
    seat[:2, :2] = [[np.cos(heading), -np.sin(heading)], [np.sin(heading), np.cos(heading)]]
    seat[:3, 3] = x, y, CHAIR.height
    return seat @ PERSON.fk(q)


def assert_valid(room, q, place, point, tolerance):
    assert (PERSON.limits[:, 0] <= q).all() and (q <= PERSON.limits[:, 1]).all()
    assert is_clear(room, place)
    assert np.linalg.norm(hand(q, place)[:3, 3] - point) <= tolerance


@pytest.mark.parametrize("room", [FLAT, PARTS], ids=["flat", "parts"])
def test_the_configuration_polygon_is_where_the_chair_is_clear(room):
    base, rng = MobileBase(room, headings=7), np.random.default_rng(0)
    for heading, region in zip(base.headings, base.regions):
        for x, y in rng.uniform((0, 0), room.floor.bounds[2:], (150, 2)):
            assert shapely.contains_xy(region, x, y) == is_clear(room, (x, y, heading))


@pytest.mark.parametrize("method", ["auto", "iaa", "raa"])
@pytest.mark.parametrize("oriented", [False, True])
def test_reaches_targets_planted_in_the_flat(base, method, oriented):
    rng = np.random.default_rng(1)
    places = np.column_stack([rng.uniform(0, 9, (150, 2)), rng.choice(base.headings, 150)])
    places = [place for place in places if is_clear(FLAT, place)]
    assert len(places) > 10
    for place in places:
        pose = hand(rng.uniform(*PERSON.limits.T), place)
        target = pose if oriented else pose[:3, 3]
        result = ka.reach(PERSON, target, method, seed=0, base=base, tolerance=0.01)
        assert result.success
        assert_valid(FLAT, result.q, result.place, pose[:3, 3], 0.01)
        assert not oriented or np.allclose(hand(result.q, result.place), pose, atol=0.05)
        assert not ka.reach(PERSON, target, method, result, base=base, tolerance=0.01).iterations


def test_ccd_has_no_mobile_base(base):
    with pytest.raises(Unsupported, match="region"):
        ka.reach(PERSON, [1, 1, 1], "ccd", base=base)


@pytest.mark.parametrize("method", ["auto", "iaa"])
@pytest.mark.parametrize("room", [FLAT, PARTS], ids=["flat", "parts"])
def test_every_reached_target_has_a_valid_posture_and_place(room, method):
    access = accessibility(
        room, grid(room, 0.6, [0.5, 1.4]), method=method, headings=12, restarts=3, seed=0
    )
    hit = access.reached
    assert 0.5 < hit.mean() < 1 and np.isnan(access.q[~hit]).all()
    for q, place, point in zip(access.q[hit], access.places[hit], access.targets[hit]):
        assert_valid(room, q, place, point, 1.3e-3)


def test_each_part_of_a_room_counts_if_the_chair_fits_it():
    points = [[1.95, 1.95, 1], [8, 1, 1], [12.3, 1, 1], [5.5, 1, 1], [1, 1, 2.5]]
    access = accessibility(PARTS, points, seed=0)
    assert access.status.tolist() == ["reached"] * 2 + ["unreachable"] * 3


@pytest.mark.parametrize("degrees", [0, 35, 115, 250])
def test_a_nook_that_admits_one_heading_is_found(degrees):
    hall = shapely.Point(0, 0).buffer(1.5, quad_segs=3) | shapely.box(0, -0.355, 5, 0.355)
    room, turn = Room(affinity.rotate(hall, degrees, (0, 0))), np.radians(degrees)
    end = [4.99 * np.cos(turn), 4.99 * np.sin(turn), 1]
    base = MobileBase(room)
    results = [ka.reach(PERSON, end, base=base, seed=seed) for seed in range(30)]
    for result in results:
        assert_valid(room, result.q, result.place, end, 1e-9)
    assert np.mean([result.restarts <= len(base.headings) for result in results]) >= 0.9


def test_the_map_misses_little_that_a_long_search_finds():
    access = accessibility(FLAT, grid(FLAT, 0.4, [0.4, 1.5]), seed=0)
    missed, options = access.targets[~access.reached], {"base": access.base, "tolerance": 1e-3}
    found = [ka.reach(PERSON, point, restarts=300, seed=1, **options).success for point in missed]
    assert len(missed) > 50 and sum(found) < 0.005 * len(access)


def test_neighbours_warm_start_each_other():
    wall = np.random.default_rng(0).permutation(
        surface([3, 3, 0.8], [0.5, 0, 0], [0, 0, 0.3], 0.02)
    )
    access = accessibility(FLAT, wall, method="iaa", tolerance=0.01, headings=8, seed=0)
    cold = [
        ka.reach(PERSON, p, "iaa", base=access.base, tolerance=0.01, seed=i)
        for i, p in enumerate(wall)
    ]
    assert access.reached.all() and 2 * access.iterations.sum() < sum(r.iterations for r in cold)


def test_millimetres_give_the_same_map():
    outline = np.array([(0, 0), (3, 0), (3, 2), (0, 2)])
    points = surface([0, 1, 0], [5, 0, 0], [0, 0, 2], 0.4)
    metres = accessibility(Room(outline), points, seed=0)
    millimetres = accessibility(Room(1000 * outline, unit="mm"), 1000 * points, seed=0)
    assert (metres.status == millimetres.status).all() and len(set(metres.status)) == 3


def test_the_table_holds_the_map(tmp_path):
    access = accessibility(FLAT, [[3, 3, 1], [3, 3, 3]], headings=8, seed=0)
    access.save(tmp_path / "map.csv")
    header, reached, missed = csv.reader((tmp_path / "map.csv").read_text().splitlines())
    assert header[5:8] == ["chair x [m]", "chair y [m]", "heading [rad]"]
    assert list(map(float, reached[5:])) == [*access.places[0], *access.q[0]]
    assert missed[0] == "unreachable" and not any(missed[4:])
    assert np.array_equal(load_points(tmp_path / "map.csv"), access.targets)
    assert "collisions of the arm" in repr(access) and "50.0%" in access._repr_html_()


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: Room([(0, 0), (2, 2), (2, 0), (0, 2)]), r"crosses itself at \(1, 1\)"),
        (lambda: Room([(0, 0), (1, 1), (2, 2)]), "no area"),
        (lambda: Room([(0, 0), (1, 1)]), "three or more"),
        (lambda: Room(shapely.box(0, 0, 1, 1), [shapely.box(0, 0, 2, 2)]), "fits nowhere"),
        (lambda: accessibility(Room(shapely.box(0, 0, 9, 0.6)), [[0, 0, 1]]), "fits nowhere"),
        (lambda: accessibility(FLAT, np.empty((0, 3))), "no target"),
        (lambda: accessibility(FLAT, [[1, 2]]), "shape"),
        (lambda: accessibility("flat.geojson", [[1, 2, 1]]), "load_room"),
        (lambda: Chair(1, 0, 1), "width"),
        (lambda: Chair(1, 1, 1, setback=0.6), "off the chair"),
        (lambda: surface([0, 0, 0], [1, 0, 0], [2, 0, 0], 0.1), "parallel"),
    ],
)
def test_bad_input_says_what_is_wrong(build, words):
    with pytest.raises(InvalidInput, match=words):
        build()


def test_too_fine_a_grid_is_refused():
    with pytest.raises(LimitExceeded, match="widen"):
        grid(FLAT, 1e-6, 1)


@pytest.mark.parametrize(("unit", "scale"), [("m", 1), ("mm", 1), ("cm", 0.01)])
def test_a_person_in_another_unit_than_the_room_is_refused(unit, scale):
    room = Room([(0, 0), (4000, 0), (0, 3000)], unit=unit)
    with pytest.raises(InvalidInput, match="room's unit"):
        accessibility(room, [[1, 1, 1]], person(scale), headings=4)


def test_a_floor_may_be_a_list_of_outlines():
    triangle = [(5, 0), (9, 0), (9, 3)]
    room = Room([[(0, 0), (4, 0), (4, 3), (0, 3)], triangle, shapely.box(3, 0, 4.5, 1)])
    assert room.floor.area == pytest.approx(18.5)
    with pytest.raises(InvalidInput, match="must be a Room"):
        grid(triangle, 1, 1)
