"""Thresholds from simulation: search for the place, then measure it on fresh runs.

A call goes down this list, and never back up:

1. `simulated` is what users call. `preparation` checks its arguments, and makes a `plan`.
2. `find` runs a search, by `peak_search` or `crossing_search`, and then a `measurement`. These
   read the curve with `fit` and `maxima`.
3. `sampler` simulates the λ that they ask for, and keeps the sums.
4. `methods` turns runs into sums, and sums into a curve. A new estimator is one class there.
5. `experiment` runs outbreaks. So do the rough `trials` that tell a search where to begin.

The result is a `threshold`.
"""
