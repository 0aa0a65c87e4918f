"""When the program began."""

import time

LAUNCHED_AT = time.perf_counter()  # before the slow imports, which count towards the first frame's time
