"""Many assessments, side by side and resumable.

`plan` loads each study here and packs it in a `bundle`; `pools` hand its runs to `child` processes, on this
machine or on Dask workers; there `job` assesses; `store` saves each outcome; `table` holds them all.
"""

from rnvm_core.sweeps.running import sweep
from rnvm_core.sweeps.table import Sweep

__all__ = ["Sweep", "sweep"]
