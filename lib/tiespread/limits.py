"""Every stated limit. Work past one of them is refused at once."""

MAX_NODES = 10_000_000
MAX_LINKS = 200_000_000
BYTES_A_LINK = 24
MAX_AGE = 10**15  # Steps of growth.
MAX_RUNS = 20_000_000  # Outbreaks in one call.
MAX_RUN_STEPS = 10**13  # Steps over all those outbreaks.
MAX_STEPS = 10**10  # Steps of one outbreak or quasi-stationary run.
MAX_RECORDS = 50_000_000  # Recorded infections, prevalence values or contacts.
MAX_NODE_STEPS = 10**12  # Nodes times steps in the literal loop.
MAX_WORK = 3e11  # Terms evaluated in one integration: a few minutes.
MAX_DEGREE = 1e15  # The mean degree, and N, in the theory without a network.
MIN_MU = 1e-15  # In the finite-age theory.
MAX_ROWS = 20_000_000  # Of a contact log.
MAX_BYTES = 1_000_000_000  # Of a contact log, after decompression.
