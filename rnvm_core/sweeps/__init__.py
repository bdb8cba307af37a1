"""Many assessments, side by side and resumable.

`plan` loads each study here and packs it in a `bundle`; `pools` hand its runs to `child` processes, on this
machine or on Dask workers; there `job` assesses; `store` saves each outcome; `table` holds them all.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rnvm_core.sweeps.running import sweep
    from rnvm_core.sweeps.table import Sweep

__all__ = ["Sweep", "sweep"]


def __getattr__(name: str) -> Any:
    # On first use, as a Dask worker needs only `pools`, and stops answering while it imports.
    if name not in __all__:
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    return getattr(import_module(f"{__name__}.{'table' if name == 'Sweep' else 'running'}"), name)
