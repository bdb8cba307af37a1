"""How much of a feed is read. The limits on bytes are in `loaders/bundle.py`."""

MOST_ROWS = 200_000_000
LONGEST_ROW = 1 << 20
MOST_CALLS = 20_000_000
MOST_TRAINS_IN_PERIOD = 500_000
MOST_CALLS_IN_PERIOD = 10_000_000
