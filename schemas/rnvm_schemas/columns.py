"""Long tables, held as read-only NumPy columns and saved as JSON arrays."""

from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import PlainSerializer, PlainValidator, WithJsonSchema, model_validator

from rnvm_schemas.base import Frozen


def _column(values: Any, dtype: type) -> NDArray[Any]:
    try:
        column: NDArray[Any] = np.asarray(values, dtype=dtype).view()
    except (TypeError, OverflowError) as error:
        raise ValueError("expected a list of numbers") from error
    if column.ndim != 1:
        raise ValueError("expected a flat list of numbers")
    column.flags.writeable = False
    return column


def _floats(values: Any) -> NDArray[np.float64]:
    column = _column(values, np.float64)
    # JSON has no infinity, so "no route" is saved as null, which NumPy reads as NaN.
    return _column(np.where(np.isnan(column), np.inf, column), np.float64)


def _float_list(column: NDArray[np.float64]) -> list[float | None]:
    return np.where(np.isfinite(column), column, None).tolist()  # type: ignore[call-overload]


IntColumn = Annotated[
    NDArray[np.int32],
    PlainValidator(lambda values: _column(values, np.int32)),
    PlainSerializer(lambda column: column.tolist(), when_used="json"),
    WithJsonSchema({"type": "array", "items": {"type": "integer"}}),
]
FloatColumn = Annotated[
    NDArray[np.float64],
    PlainValidator(_floats),
    PlainSerializer(_float_list, when_used="json"),
    WithJsonSchema({"type": "array", "items": {"type": ["number", "null"]}}),
]


class Table(Frozen):
    """A model whose array fields are the columns of one table."""

    @model_validator(mode="after")
    def _same_length(self) -> Self:
        if len({len(value) for _, value in self if isinstance(value, np.ndarray)}) > 1:
            raise ValueError("the columns differ in length")
        return self

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and all(
            np.array_equal(value, getattr(other, name))
            if isinstance(value, np.ndarray)
            else value == getattr(other, name)
            for name, value in self
        )
