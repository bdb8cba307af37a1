"""The settings of a result that the checks depend on."""

from pydantic import BaseModel, Field


class _Choice(BaseModel):
    name: str


class _Rerouting(_Choice):
    detour_factor: float


class _Measure(_Choice):
    # A third party's measure may use these names for anything.
    model_config = {"extra": "allow"}


class Settings(BaseModel):
    headway_minutes: float = Field(ge=0, allow_inf_nan=False)
    response_weight: float
    gap: float
    turning: _Choice
    rules: list[_Choice]
    rerouting: _Rerouting
    retiming: _Choice
    measure: _Measure
