"""What ``make paper`` and ``make logs`` compute, and write to book/results."""
