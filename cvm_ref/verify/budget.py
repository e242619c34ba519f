"""How the runs are divided among rounds, and the risk of a false alarm among tests."""

from typing import Final

# By the end of each round, a probe has had this many 1024ths of its planned runs.
SHARES: Final = (1, 4, 16, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384)
USUAL_EFFORT: Final = 8
MOST_PROBES: Final = 64  # The false-alarm rate is divided among this many.
FALSE_ALARM: Final = 1e-6
# The false-alarm rate: 80% for the tests, 10% for simulated references, 5% for means,
# and 5% for all else.
LOOKS: Final = MOST_PROBES * len(SHARES)
