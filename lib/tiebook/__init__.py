"""The book's own chores. Not part of the wheel.

``studies`` computes the stored results, ``results`` loads them, ``figures`` draws them, and
``page`` shows the drawings. ``measures`` holds the small measurements that chapters make live.
"""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
RESULTS = ROOT / "book" / "results"
