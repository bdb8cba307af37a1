"""What every plugin class shares."""

from typing import ClassVar

from pydantic import BaseModel, ConfigDict


class Plugin(BaseModel):
    """A plugin class is also the model of its options: its fields are set from the study file."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, allow_inf_nan=False)

    kind: ClassVar[str]
    name: ClassVar[str]

    @classmethod
    def label(cls) -> str:
        """How messages name the plugin."""
        return f"{cls.kind} '{cls.name}'"
