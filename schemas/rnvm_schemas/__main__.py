"""Writes the JSON Schemas: `python -m rnvm_schemas DIRECTORY`."""

import json
import sys
from pathlib import Path

from pydantic import BaseModel

from rnvm_schemas import Demand, Network, SavedResult, StudyFile, Summary, Timetable
from rnvm_schemas.ranking import SavedRanking
from rnvm_schemas.sweep import SavedSweep

MODELS: dict[str, type[BaseModel]] = {
    "network": Network,
    "timetable": Timetable,
    "demand": Demand,
    "study": StudyFile,
    "summary": Summary,
    "result": SavedResult,
    "ranking": SavedRanking,
    "sweep": SavedSweep,
}


def write_schemas(directory: Path) -> None:
    for name, model in MODELS.items():
        text = json.dumps(model.model_json_schema(), indent=2, ensure_ascii=False)
        (directory / f"{name}.schema.json").write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    write_schemas(Path(sys.argv[1]))
