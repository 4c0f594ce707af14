"""Constants and choices of the papers' models, which both the maths and the contract name."""

import math
from typing import Literal

ETA = 3
SIGMA = 1 / math.sqrt(2 * ETA)  # EBT's rate of entropy production is extreme at this width.
SIGMA_RANGE = (0.05, 2.0)
LONGEST_DAYS = 365  # No generation interval may be longer.
Solver = Literal["rk4", "euler"]
Verdict = Literal["chosen", "slower", "late_report", "series_start"]
