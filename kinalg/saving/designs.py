"""What a result of synthesis holds besides its solutions, so that it comes back as mechanisms."""

from dataclasses import fields
from typing import Any

from kinalg.errors import require_choice
from kinalg.numeric.solutions import Solutions
from kinalg.saving.values import array_data, shaped


def design_data(result: Any) -> dict[str, Any] | None:
    """The further members of `Dyads` and of `CouplerCurves`; ``None`` for any other result."""
    if type(result).__name__ == "CouplerCurves":
        return {"kind": "coupler curves", "points": array_data(result.points)}
    if type(result).__name__ != "Dyads":
        return None
    sliders = [[s.kind, array_data(s.moving), array_data(s.fixed)] for s in result.sliders]
    return {"kind": result.kind, "poses": array_data(result.poses), "sliders": sliders}


def with_design(result: Solutions, data: dict[str, Any]) -> Solutions:
    """A plain result as the one that `design_data` was given."""
    from kinalg.synthesis.dyad import Dyad
    from kinalg.synthesis.nine_points import CouplerCurves
    from kinalg.synthesis.results import Dyads

    members = {field.name: getattr(result, field.name) for field in fields(Solutions)}
    require_choice("kind", data["kind"], ("coupler curves", "RR", "SS", "CC", "spherical"))
    if data["kind"] == "coupler curves":
        return CouplerCurves(**members, points=shaped(data["points"], (9, 2)))
    poses, sliders = shaped(data["poses"], (None, 4, 4)), []
    for kind, moving, fixed in data["sliders"]:
        require_choice("kind", kind, ("PR", "RP"))
        sliders.append(Dyad(kind, shaped(moving, (2,)), shaped(fixed, (2,)), poses))
    return Dyads(**members, poses=poses, kind=data["kind"], sliders=tuple(sliders))
