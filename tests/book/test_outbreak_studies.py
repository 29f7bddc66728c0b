"""The stored whole outbreaks and barrier: their points, their freshness and the theory's errors."""

import pytest

from tiebook import results
from tiebook.studies import barrier, whole_outbreaks


def test_the_tables_have_every_point():
    places = results.whole_outbreaks()[["beta", "mean_degree", "ratio"]]
    assert places.to_numpy().tolist() == whole_outbreaks.PLACES
    wanted = {ratio: barrier.NETWORKS * runs for ratio, runs in barrier.RUNS.items()}
    assert results.barrier()["runs"].to_dict() == wanted


def test_the_stored_theory_is_what_the_library_gives_now():
    stored = results.whole_outbreaks().set_index(["beta", "mean_degree", "ratio"]).loc[1.8, 6, 2]
    fresh = whole_outbreaks.predicted(*whole_outbreaks.setting(1.8, 6, 2))
    assert stored[list(fresh)].to_dict() == pytest.approx(fresh, rel=1e-4)


def test_final_sizes_are_within_a_hundredth_and_clear_peaks_within_five_percent():
    rows = results.whole_outbreaks()
    assert (rows["theory_size"] - rows["size"]).abs().max(skipna=False) < 0.01
    clear = rows[rows["peak"] >= 1.5 * whole_outbreaks.INITIAL]
    assert len(clear) >= 25
    assert (clear["theory_peak"] / clear["peak"] - 1).abs().max(skipna=False) < 0.05
