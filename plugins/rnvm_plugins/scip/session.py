"""A SCIP model that is safe to use with pricers and lazy rows."""

import functools
from collections.abc import Callable
from types import TracebackType
from typing import Any, Self, TypeVar, cast

from pyscipopt import SCIP_PARAMSETTING, SCIP_STAGE, Model

from rnvm_core.plugin import Clock

_Callback = TypeVar("_Callback", bound=Callable[..., Any])


class Session:
    """A model to minimise, freed on leaving the `with` block: copy results out before that."""

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.failure: BaseException | None = None
        self.model = model = Model()
        model.hideOutput()
        # Each of these draws conclusions from the rows and columns that exist so far, which is wrong when
        # more are to come.
        model.setPresolve(SCIP_PARAMSETTING.OFF)
        model.setSeparating(SCIP_PARAMSETTING.OFF)
        model.setParam("misc/allowstrongdualreds", False)
        model.setParam("misc/allowweakdualreds", False)
        model.setParam("misc/usesymmetry", 0)
        # Ctrl-C belongs to the clock.
        model.setParam("misc/catchctrlc", False)

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.model.free()

    def solve(self) -> str:
        """Optimises until the clock runs out; returns SCIP's status, or raises what a callback raised."""
        if self.clock.remaining < 1e9:
            self.model.setParam("limits/time", self.model.getSolvingTime() + self.clock.remaining + 0.01)
        try:
            self.model.optimize()
        except Exception:
            if self.failure is None:
                raise
        if self.failure is not None:
            raise self.failure
        return str(self.model.getStatus())

    def stop(self) -> None:
        """Ends the solve once the running callback returns."""
        # A limit can be set in any stage, unlike an interrupt.
        self.model.setParam("limits/time", 0.0)
        # But SCIP reads its clock only now and then.
        if self.model.getStage() == SCIP_STAGE.SOLVING:
            self.model.interruptSolve()

    def stop_if_due(self) -> bool:
        if self.clock.expired:
            self.stop()
        return self.clock.expired


def guarded(result: Any = None) -> Callable[[_Callback], _Callback]:
    """For callbacks of an object with a `session`, as SCIP would swallow their exceptions.

    After a failure the solve is stopped, and this and all later callbacks just answer `result`.
    """

    def decorate(callback: _Callback) -> _Callback:
        @functools.wraps(callback)
        def guard(self: Any, *arguments: Any) -> Any:
            session: Session = self.session
            if session.failure is None:
                try:
                    return callback(self, *arguments)
                except BaseException as error:
                    session.failure = error
                    session.stop()
            return None if result is None else {"result": result}

        return cast(_Callback, guard)

    return decorate
