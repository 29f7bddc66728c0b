"""A resumable runner for any grid of simulated thresholds.

`runner` takes each `point` through `compute`, keeps the result as one of the `pieces`, and has
`tabulate` make the `tables`. Those are stored by `folder`, as text from `cells`, together with a
user's `additions`.
"""
