"""Every stated limit. Work past one is refused at once or, if unforeseeable, on reaching it."""

MAX_NODES = 10_000_000
MAX_LINKS = 200_000_000
# Peak memory over the ties, the network included, from `make bench`. Outbreaks are on two threads.
BYTES_A_LINK_IN = {"growth": 36, "outbreaks": 90, "finite-age theory": 95}
MAX_M = 1000  # Contacts an activation.
MAX_AGE = 10**15  # Steps of growth, over a network's whole life.
MAX_RUNS = 20_000_000  # Outbreaks in one call.
MAX_RUN_STEPS = 10**13  # Steps over all those outbreaks.
MAX_STEPS = 10**10  # Steps of one outbreak or quasi-stationary run.
MAX_RECORDS = 50_000_000  # Recorded infections, prevalence values or contacts, in one call.
MAX_SILENCE = 10**8  # People times items of a ContactModel, before its first contact.
MAX_ITEMS_A_MOMENT = 100_000  # Of a ContactModel.
MAX_CYCLES = 10_000  # Of a repeated log, in the mean course of one infection.
MAX_NODE_STEPS = 10**12  # Nodes times steps in the literal loop.
MAX_TURNS = 10**8  # Of all loops in one call of a Town's rule.
MAX_EFFORT_GROWTH = 40  # A threshold is measured with at most this many times the least effort,
MAX_SEARCH_INFECTIONS = 1.5e9  # or until so many infections. It then returns what it has.
MAX_WORK = 3e11  # Terms evaluated in one integration: a few minutes.
MAX_DEGREE = 1e15  # The mean degree, and N, in the theory without a network.
MIN_MU = 1e-15  # In the finite-age theory.
MAX_MESSAGE_TIES = 20_000_000  # In the theory of whole outbreaks, where they take about 4 GB.
MAX_ROWS = 20_000_000  # Of a contact log.
MAX_BYTES = 1_000_000_000  # Of a contact log, after decompression.
