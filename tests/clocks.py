"""A clock for tests, which must not depend on real time."""

from rnvm_core.plugin import Clock


class Countdown(Clock):
    """Runs out after it has been read so many times."""

    def __init__(self, readings):
        super().__init__()
        self.readings = readings

    @property
    def remaining(self):
        self.readings -= 1
        return 1e6 if self.readings >= 0 else 0.0

    def within(self, seconds):
        return self
