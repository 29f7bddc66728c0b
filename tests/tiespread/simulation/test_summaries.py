"""Scans, R, generation times and growth rates, against the well-mixed model's closed forms."""

import math

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import optimize

import tiespread as ts

A, MU = 0.01, 0.01  # So R is 2λ.


def mixed(n):
    return ts.grow(np.full(n, A), ts.Memory(beta=0), steps=0)


def holds(low, high, truth, slack=0.0):
    """Twice a 95% interval, plus what finite N may add."""
    return abs((low + high) / 2 - truth) <= high - low + slack


def test_major_outbreaks_have_the_branching_chance_and_the_final_size():
    net, lam = mixed(3000), 0.9
    row = ts.scan(net, ts.SIR(lam=0, mu=MU), [0.2, lam], runs=600, seed=1).table.iloc[1]
    final = optimize.brentq(lambda z: 1 - z - math.exp(-2 * lam * z), 0.01, 1)
    assert ts.abmf_final_size(net.activities, net.memory, ts.SIR(lam=lam, mu=MU)) == pytest.approx(
        final
    )
    assert holds(row.major_chance_low, row.major_chance_high, 1 - 1 / (2 * lam))
    assert holds(row.major_size_low, row.major_size_high, 3000 * final, 5)
    assert holds(row.size_low, row.size_high, 3000 * final * (1 - 1 / (2 * lam)))
    assert row.major_size_high - row.major_size_low < 40


def test_no_major_outbreak_is_not_certainty():
    found = ts.scan(mixed(500), ts.SIR(lam=0, mu=MU), [0], runs=100, seed=1)
    assert found.table.major_chance_high[0] == pytest.approx(1 - 0.025 ** (1 / 100))
    assert math.isnan(found.table.major_size[0])
    assert "none" in repr(found)


def test_the_abmf_final_size_is_where_its_equation_ends():
    law, memory, disease = ts.PowerLaw(nu=2.4, eps=0.01), ts.Memory(beta=1), ts.SIR(lam=0.6, mu=MU)
    curve = ts.abmf_prevalence(law, memory, disease, [0, 20_000], initial=1e-8).to_frame()
    assert ts.abmf_final_size(law, memory, disease) == pytest.approx(curve.recovered[1], 1e-5)
    assert ts.abmf_final_size(law, memory, ts.SIR(lam=0.2, mu=MU)) == 0


@pytest.mark.parametrize(("immunity", "level"), [(0, 1), (200, 1 / 3)])
def test_the_stationary_prevalence_is_the_mean_fields(immunity, level):
    disease = ts.Disease(lam=0, infectious=1 / MU, immunity=immunity)
    found = ts.scan(mixed(2000), disease, [0.2, 0.9], runs=8, seed=1)
    below, above = (row for _, row in found.table.iterrows())
    assert (below.prevalence, below.died) == (0, 8)
    assert holds(above.prevalence_low, above.prevalence_high, level * (1 - 1 / 1.8), 0.004)
    assert not found.notes


def test_a_prevalence_that_has_not_settled_has_no_value():
    options = {"runs": 8, "seed": 1, "fraction": 0.02, "max_steps": 400}
    found = ts.scan(mixed(2000), ts.SIS(lam=0, mu=MU), [0.9], **options)
    assert found.table.prevalence.isna().all()
    assert "still changing. A larger max_steps=" in repr(found)


@pytest.mark.parametrize("lam", [0.35, 0.8])
def test_r_the_generation_time_and_the_growth_rate(lam):
    latent, period = 60, 1 / MU
    disease = ts.Disease(lam=lam, latent=ts.Period(latent, shape=math.inf), infectious=period)
    runs = ts.outbreaks(mixed(5000), disease, runs=600 if lam > 0.5 else 8000, seed=1, tree=True)
    for _, row in runs.reproduction().head(3).iterrows():
        assert holds(row.low, row.high, 2 * lam, 0.01)
    _, low, high = runs.generation_time()
    assert holds(low, high, latent + period, 1)
    rate = optimize.brentq(lambda r: 2 * A * lam * math.exp(-r * latent) - r - MU, -0.009, 1)
    _, low, high = runs.growth_rate()
    assert holds(low, high, rate)
    assert high - low < 0.6 * abs(rate)


def test_generations_follow_the_tree():
    runs = ts.outbreaks(mixed(300), ts.SIS(lam=0.9, mu=MU), runs=20, seed=1, tree=True)
    latest = {}
    for row in runs.tree.to_frame().itertuples():
        generation, step = latest.get((row.run, row.source), (0, 0))
        assert (row.generation, row.interval) == (generation + 1, row.step - step)
        latest[row.run, row.target] = row.generation, row.step
    assert runs.tree.generation.max() > 8
    assert len(runs.reproduction()) < runs.tree.generation.max()  # The last ones were cut short.


def test_the_default_cut_off_does_not_shape_the_mean_prevalence():
    net, disease = mixed(1000), ts.SIS(lam=0.75, mu=MU)
    options = {"runs": 40, "seed": 1, "fraction": 0.05}
    runs = ts.outbreaks(net, disease, prevalence=True, **options)
    assert runs.mean_prevalence()[-1] == pytest.approx(1 - 1 / 1.5, abs=0.03)
    assert runs.endemic.all() and not runs.censored.any()
    cut = ts.outbreaks(net, disease, prevalence=True, tree=True, stop_at=0.5, **options)
    for call in (cut.mean_prevalence, cut.mean_incidence, cut.plot, cut.risk):
        with pytest.raises(ValueError, match="stop_at=None and max_steps="):
            call()


@pytest.mark.filterwarnings("error")
def test_plots_draw_the_results_and_keep_a_label_as_text():
    disease, label = ts.SIR(lam=0.9, mu=MU), r"$\nope$"
    runs = ts.outbreaks(mixed(200), disease, runs=50, seed=1, prevalence=True)
    ax = runs.plot(label=label)
    time, mean = ax.lines[0].get_data()
    assert mean == pytest.approx(runs.mean_prevalence()[time.astype(int)])
    assert len(ax.collections) == 2
    found = ts.scan(mixed(200), disease, [0.3, 0.9], runs=50, seed=1)
    other = found.plot(quantity="major_chance", label=label)
    assert list(other.lines[0].get_ydata()) == found.table.major_chance.tolist()
    for axes in (ax, other):
        axes.legend().figure.canvas.draw()
    plt.close("all")


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (ts.SIS, {"major": 0.2}, "None unless immunity lasts"),
        (ts.SIS, {"stop_at": 0.2}, "scan sets it"),
        (ts.SIR, {"major": 2}, r"in \(0, 1\]"),
    ],
)
def test_a_scan_refuses_what_it_cannot_honour(model, options, message):
    with pytest.raises(ValueError, match=message):
        ts.scan(mixed(20), model(lam=0, mu=MU), [0.5], **options)


@pytest.mark.parametrize("engine", ["event", "contacts", "literal"])
def test_the_risk_counts_every_case_once_and_the_first_ones_too(engine):
    options = {"fraction": 0.1, "immune": [7], "runs": 200, "seed": 1, "engine": engine}
    runs = ts.outbreaks(mixed(40), ts.SIR(lam=0.5, mu=MU), tree=True, **options)
    table = runs.risk()
    assert table.risk.sum() == pytest.approx(runs.size.mean())
    assert table.loc[7].tolist() == pytest.approx([0, 0, 1 - 0.025 ** (1 / 200)])
    assert (runs.first_cases[:, 0] == runs.first_case).all()


def test_the_risk_has_names_and_its_closed_form():
    log = ts.ContactLog(time=[0, 1, 9], source=[0, 1, 0], target=[1, 2, 0], labels="abc")
    disease = ts.Disease(lam=0.5, infectious=ts.Period("3 s", shape=math.inf))
    table = ts.outbreaks(log, disease, start="a", start_time=0, seed=1, tree=True).risk()
    assert table.index.tolist() == ["a", "b", "c"]
    assert ((table.low <= [1, 0.5, 0.25]) & (table.high >= [1, 0.5, 0.25])).all()
    assert table.groupby({"a": "nurse", "b": "nurse", "c": "patient"}).risk.mean().size == 2


def test_selected_runs_keep_their_curves_and_trees():
    disease = ts.SIR(lam=0.9, mu=MU)
    runs = ts.outbreaks(mixed(200), disease, runs=200, seed=1, tree=True, prevalence=True)
    mask = runs.size > 20
    major = runs[mask]
    assert major.to_frame()["size"].tolist() == runs.size[mask].tolist()
    assert np.array_equal(np.bincount(major.tree.run) + 1, major.size)
    assert [curve.size - 1 for curve in major.prevalence] == major.lifespan.tolist()
    assert major.mean_prevalence().max() == pytest.approx(
        runs.mean_prevalence().max() / mask.mean(), rel=0.02
    )
    assert 200 * major.mean_incidence().sum() == pytest.approx(major.size.mean() - 1)
    assert runs[3].size.tolist() == [runs.size[3]] and runs[:5].size.size == 5
    ax = major.plot(quantity="incidence")
    time, mean = ax.lines[0].get_data()
    assert mean == pytest.approx(major.mean_incidence()[time.astype(int)])
    plt.close("all")
    with pytest.raises(ValueError, match="no run was selected"):
        runs[runs.size > 200]
    for mistake in (True, np.True_, [0, 0, 1]):
        with pytest.raises(ValueError, match="one entry per run, or distinct"):
            runs[mistake]
    assert runs.mean_interval(runs.size > 200) == pytest.approx((0, 1 - 0.025 ** (1 / 200)))
