"""The harm, worked out afresh for the built-in measures."""

import numpy as np

from rnvm_core.verification import routes
from rnvm_core.verification.record import Record


def check(record: Record) -> None:
    measure = record.settings.measure
    if record.result.measure != measure.name:
        record.fault(
            "harm", f"the measure is '{record.result.measure}', but '{measure.name}' in the settings."
        )
    if measure.name not in _MEASURES:
        record.not_checked.append(f"Harm was not checked: '{measure.name}' is not a built-in measure.")
        return
    work_out, keys = _MEASURES[measure.name]
    options = [(measure.model_extra or {}).get(key) for key in keys]
    if not all(isinstance(option, int | float) for option in options):
        record.fault("harm", f"the settings of the measure lack a figure for {' or '.join(keys)}.")
        return
    harm, normal_harm = work_out(record, [float(option or 0) for option in options])
    record.compare("harm", "harm", harm, scale=normal_harm)
    record.compare("harm", "normal_harm", normal_harm)


def _rnvm(record: Record, options: list[float]) -> tuple[float, float]:
    weight, cost = options
    passengers, usual = record.result.pairs.passengers, record.result.usual_routes
    normal, now = record.fastest
    cut_off = passengers[np.isfinite(normal) & np.isinf(now)].sum()
    on_usual = usual.share * passengers[usual.pair]
    # Buses are left out here, although they count in `now`.
    kept = routes.total(usual, record.per_arc(record.as_run.arc) == 0) == 0
    return weight * cost * cut_off - (1 - weight) * on_usual[kept].sum(), (weight - 1) * on_usual.sum()


def _delay(record: Record, options: list[float]) -> tuple[float, float]:
    (cap,), (normal, now) = options, record.fastest
    lost = np.where(np.isfinite(normal), np.minimum(now - normal, cap), 0.0)
    return float(record.result.pairs.passengers @ lost), 0.0


_MEASURES = {
    "rnvm": (_rnvm, ("disconnection_weight", "disconnection_cost")),
    "delay": (_delay, ("cap_minutes",)),
}
