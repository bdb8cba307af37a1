"""Small studies with invented data, one per folder."""

from pathlib import Path

from rnvm_core.plugin import hookimpl


@hookimpl
def rnvm_examples() -> dict[str, Path]:
    return {study.parent.name: study for study in Path(__file__).parent.glob("*/study.toml")}
