"""What the opening page and chapters 4 and 5 say about the stored figures."""

import pytest

from tiebook import results

NEAR = 0.03  # In units of the memoryless threshold.


def ratios(figure):
    return results.thresholds(figure).pivot(index="beta", columns="mean_degree", values="ratio")


def without_offset(rows):
    """Divide by the same estimator's peak without memory, where the true ratio is 1."""
    controls = results.thresholds(0).query("network == 'growing'")
    both = rows.merge(controls, on=["model", "start"], suffixes=("", "_control"))
    return both["ratio"] / both["ratio_control"]


def above_abmf(figure):
    theory = results.thresholds(1).query("nu == 2.4").set_index("beta")["ratio"]
    return ratios(figure).sub(theory, axis=0).loc[ratios(figure).index]


def test_static_network_with_a_hundred_partners_follows_the_theory():
    assert (above_abmf(3)[100].abs() < NEAR).all()
    assert (ratios(3)[100] < 1).all()
    assert ratios(3).loc[0.01, 100] < ratios(3).loc[0.6, 100] < ratios(3).loc[2.2, 100]


def test_plateau_is_about_two_percent_above_the_theory():
    assert above_abmf(2).loc[1, 100:].mean() == pytest.approx(0.02, abs=0.005)


def test_sparse_static_peak_moves_a_long_way_with_the_size():
    assert ratios(2).loc[1, 6] == ratios(2).loc[1].max() > ratios(3).loc[1, 6] + NEAR


def test_sparse_static_network_lies_below_the_theory():
    assert (above_abmf(3)[6] < 0).all()


@pytest.mark.parametrize("figure", [5, 6, 7, 8])
def test_old_networks_reach_the_theory_unless_memory_is_weak(figure):
    assert (above_abmf(figure).loc[1:, 120].abs() < NEAR).all()
    weakest = results.thresholds(figure).query("beta == 0.01")
    assert ((without_offset(weakest) - 1).abs() < NEAR).all()


@pytest.mark.parametrize("figure", [7, 8])
def test_sir_comes_down_from_above(figure):
    strong = ratios(figure).loc[1:]
    assert (strong[6] > 1.1).all()
    assert (strong.diff(axis=1).iloc[:, 1:] < 0).all(axis=None)


def test_sir_peaks_from_the_hub_tend_to_lie_lower():
    assert -NEAR < (ratios(8) - ratios(7)).mean(axis=None) < 0


@pytest.mark.parametrize("figure", [5, 6])
def test_sis_comes_up_from_below(figure):
    young = above_abmf(figure).loc[1.4:, [6, 20]].stack().dropna()
    assert young.size >= 4
    assert (young < -0.01).all()


def test_grown_networks_lower_the_threshold_by_at_most_about_seven_percent():
    grown = results.paper_points().query("5 <= figure <= 8 and mean_degree >= 50")
    assert 1 - without_offset(grown).min() == pytest.approx(0.07, abs=0.01)


def test_without_memory_peaks_are_at_most_two_and_a_half_percent_off():
    controls = results.thresholds(0).query("network == 'growing'")
    assert round((controls["ratio"] - 1).abs().max(), 3) <= 0.025


def test_only_the_youngest_curve_at_the_strongest_memory_has_a_second_peak():
    twice = results.paper_points().dropna(subset="second_ratio")
    assert twice[["figure", "beta", "mean_degree"]].to_numpy().tolist() == [[5, 2.2, 6]]


def test_the_start_barely_moves_the_sis_peak():
    assert (ratios(6) - ratios(5)).abs().mean(axis=None) < 0.01


def test_youngest_lifespan_curve_is_highest_and_peaks_first():
    heights = {
        p.mean_degree: results.curve(p).value.max() for _, p in results.thresholds(4).iterrows()
    }
    assert max(heights, key=heights.get) == ratios(4).loc[1.8].idxmin() == 6
