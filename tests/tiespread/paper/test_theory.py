"""The theory against reference values, closed forms and the equations as the paper writes them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize

import tiespread as ts

LAW = ts.PowerLaw(nu=2.4, eps=0.01)
MEMORY = ts.Memory(beta=1.0)
DISEASE = ts.SIS(lam=0.5, mu=0.015)
FEW = LAW.sample(60, seed=0, match_moments=False)

BETAS = (1e-12, 0.01, 0.2, 0.4, 0.6, 1, 1.4, 1.8, 2.2)
REFERENCE = {
    1.5: "12.6559 .80273 .80521 .84172 .86624 .88307 .90493 .91881 .92863 .93605",
    2.0: "19.93937 .84136 .84366 .87647 .89758 .91175 .92981 .94107 .94890 .95472",
    2.4: "25.26129 .88119 .88290 .90727 .92295 .93355 .94723 .95584 .96185 .96633",
    3.0: "31.02486 .92875 .92966 .94288 .95178 .95801 .96634 .97174 .97557 .97845",
}


def slow_g(a, share, beta):
    """Solve C/(1+beta) = a/C^beta + <a/C^beta> by nested bisection, and return a/C^beta."""

    def g_given(mean):
        low, high = np.zeros(a.size), np.full(a.size, 4.0)
        for _ in range(70):
            g = (low + high) / 2
            above = np.log(g / a) + beta * np.log((1 + beta) * (g + mean)) > 0
            low, high = np.where(above, low, g), np.where(above, g, high)
        return g

    return g_given(optimize.bisect(lambda mean: share @ g_given(mean) - mean, 1e-9, 4, xtol=1e-16))


def full_kernel(a, share, beta):
    g = slow_g(a, share, beta)
    big_a = a / (g + share @ g)
    return np.add.outer(big_a, big_a) * np.add.outer(g, g)


def full_threshold(a, share, beta):
    root = np.sqrt(share)
    return 1 / np.linalg.eigvalsh(full_kernel(a, share, beta) * np.outer(root, root))[-1]


@pytest.mark.parametrize("nu", REFERENCE)
def test_reference_values(nu):
    law = ts.PowerLaw(nu=nu, eps=0.01)
    memoryless = ts.memoryless_threshold(law)
    ratios = [ts.abmf_threshold(law, ts.Memory(beta=beta)) / memoryless for beta in BETAS]
    assert np.round([memoryless, *ratios], 5).tolist() == list(map(float, REFERENCE[nu].split()))


@pytest.mark.parametrize(("beta", "value"), [(0.01, 22.303292), (1, 23.928183), (2.2, 24.410729)])
def test_reference_thresholds(beta, value):
    assert round(ts.abmf_threshold(LAW, ts.Memory(beta=beta)), 6) == value


@pytest.mark.parametrize("beta", [1e-7, 0.7, 300])
@pytest.mark.parametrize(("nu", "eps"), [(0.1, 1e-4), (1, 1e-4), (2, 1e-4), (8, 1e-3), (3, 0.9)])
def test_threshold_is_the_full_kernels_eigenvalue(nu, eps, beta):
    law = ts.PowerLaw(nu=nu, eps=eps)
    nodes, weights = np.polynomial.legendre.leggauss(120)
    a = eps ** ((nodes + 1) / 2)
    share = weights * a * law.pdf(a) * -np.log(eps) / 2
    expected = full_threshold(a, share, beta)
    assert ts.abmf_threshold(law, ts.Memory(beta=beta)) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("nu", [1e-3, 1, 2, 2.4, 100])
@pytest.mark.parametrize("eps", [1e-4, 0.01, 1 - 1e-9])
def test_memoryless_threshold_of_a_law(nu, eps):
    law = ts.PowerLaw(nu=nu, eps=eps)
    mean = law.moment(1) if nu < 100 or eps > 0.5 else eps * nu / (nu - 1)
    square = law.moment(2) if nu < 100 or eps > 0.5 else eps**2 * nu / (nu - 2)
    assert ts.memoryless_threshold(law) == pytest.approx(1 / (mean + square**0.5), rel=1e-10)


@pytest.mark.parametrize("beta", [0.01, 1, 20])
def test_an_array_against_its_full_kernel(beta):
    share = np.full(FEW.size, 1 / FEW.size)
    memory = ts.Memory(beta=beta)
    assert ts.link_weight(FEW, memory) == pytest.approx(slow_g(FEW, share, beta), rel=1e-9)
    assert ts.abmf_threshold(FEW, memory) == pytest.approx(full_threshold(FEW, share, beta), 1e-9)


def test_prefactor_solves_its_integral_equation():
    memory = ts.Memory(beta=0.6)

    def prefactor(a):
        return ts.degree_prefactor(LAW, memory, at=a)

    mean, _ = integrate.fixed_quad(lambda a: LAW.pdf(a) * a / prefactor(a) ** 0.6, 0.01, 1, n=200)
    a = np.array([0, 0.01, 0.3, 1])
    assert prefactor(a) / 1.6 == pytest.approx(a / prefactor(a) ** 0.6 + mean, rel=1e-9)


@pytest.mark.parametrize(("beta", "c"), [(0, 1), (0.5, 0.2), (1.5, 7)])
def test_degrees_and_links_follow_the_rate_equation(beta, c):
    memory = ts.Memory(beta=beta, c=c)

    def growth(_, k):
        starts = FEW * memory.p_new(np.maximum(k, 0))
        return starts + starts.mean()

    age = 1e20
    k = integrate.solve_ivp(growth, (0, age), np.zeros(FEW.size), rtol=1e-9).y[:, -1]
    assert ts.expected_degree(FEW, memory, age=age) == pytest.approx(k, rel=1e-5)
    linked = ts.link_probability(FEW, memory, FEW[:, None], FEW, age=40)
    degrees = -np.log1p(-linked).sum(axis=1)
    assert degrees == pytest.approx(ts.expected_degree(FEW, memory, age=40), rel=1e-10)


def test_link_probability_of_a_law_needs_n():
    found = ts.link_probability(LAW, ts.Memory(beta=0), 0.1, 0.3, age=50, n=100)
    assert found == pytest.approx(1 - np.exp(-0.2))


def test_limits_in_beta():
    memoryless = ts.memoryless_threshold(LAW)
    assert ts.abmf_threshold(LAW, ts.Memory(beta=0)) == memoryless
    assert round(ts.abmf_threshold(LAW, ts.Memory(beta=1e-300)) / memoryless, 5) == 0.88119
    for beta in (1e9, 1e300):
        assert ts.abmf_threshold(LAW, ts.Memory(beta=beta)) == pytest.approx(memoryless, rel=1e-8)


@pytest.mark.parametrize("beta", [0, 1e-9, 1, 1e9])
def test_equal_activities_follow_the_logistic_curve(beta):
    a, memory, times = [0.05] * 3, ts.Memory(beta=beta), np.linspace(0, 400, 9)
    assert ts.abmf_threshold(a, memory) == pytest.approx(10, rel=1e-12)
    rate, level = 0.05 - 0.015, 1 - 0.015 / 0.05
    logistic = level / (1 + (level / 0.01 - 1) * np.exp(-rate * times))
    assert ts.abmf_prevalence(a, memory, DISEASE, times).prevalence == pytest.approx(logistic)
    assert ts.stationary_prevalence(a, memory, DISEASE) == pytest.approx(level, rel=1e-12)


def test_jacobian_is_the_appendix_matrix():
    g = slow_g(FEW, np.full(FEW.size, 1 / FEW.size), 0.6)

    def mean(i, j):
        return np.mean((FEW / (g + g.mean())) ** i * g**j)

    averages = [
        [mean(1, 1), mean(1, 0), mean(0, 1), 1],
        [mean(1, 2), mean(1, 1), mean(0, 2), mean(0, 1)],
        [mean(2, 1), mean(2, 0), mean(1, 1), mean(1, 0)],
        [mean(2, 2), mean(2, 1), mean(1, 2), mean(1, 1)],
    ]
    expected = 0.5 * np.array(averages) - 0.015 * np.eye(4)
    assert ts.abmf_jacobian(FEW, ts.Memory(beta=0.6), DISEASE) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("beta", [0, 0.01, 2.2])
def test_everything_turns_at_the_threshold(beta):
    memory = ts.Memory(beta=beta, c=3)
    critical = 0.015 * ts.abmf_threshold(LAW, memory)
    jacobian = ts.abmf_jacobian(LAW, memory, ts.SIR(lam=critical, mu=0.015))
    assert abs(np.linalg.eigvals(jacobian).real.max()) < 1e-14
    below, at, near, twice_as_far = (
        ts.stationary_prevalence(LAW, memory, ts.SIS(lam=critical * (1 + excess), mu=0.015))
        for excess in (-1e-8, 0, 1e-8, 2e-8)
    )
    assert below == 0
    assert 0 <= at < 1e-14
    assert twice_as_far / near == pytest.approx(2, rel=1e-5)


@pytest.mark.parametrize("model", [ts.SIS, ts.SIR])
@pytest.mark.parametrize("beta", [0, 0.8])
def test_integration_against_the_full_kernel(model, beta):
    n, times = FEW.size, [0, 50, 50, 300, 900]
    kernel = full_kernel(FEW, np.full(n, 1 / n), beta) if beta else np.add.outer(FEW, FEW)
    initial = np.linspace(0, 0.1, n)

    def derivative(_, state):
        s, i = state.reshape(2, n)
        infection = 0.7 * s * (kernel @ i) / n
        return np.r_[(model is ts.SIS) * 0.015 * i - infection, infection - 0.015 * i]

    solved = integrate.solve_ivp(
        derivative, (0, 900), np.r_[1 - initial, initial], dense_output=True, rtol=1e-11, atol=1e-14
    )
    s, i = solved.sol(times).reshape(2, n, -1)
    disease = model(lam=0.7, mu=0.015)
    curve = ts.abmf_prevalence(FEW, ts.Memory(beta=beta), disease, times, initial=initial)
    assert curve.prevalence == pytest.approx(i.mean(axis=0), rel=1e-6)
    assert curve.recovered == pytest.approx(1 - (s + i).mean(axis=0), abs=1e-8)
    assert curve.infected == pytest.approx(i[:, -1], rel=1e-6)
    assert not curve.prevalence.flags.writeable
    assert len(repr(curve)) < 100


@pytest.mark.parametrize("beta", [0, 1])
def test_stationary_state_is_where_the_equation_settles(beta):
    memory = ts.Memory(beta=beta)
    curve = ts.abmf_prevalence(LAW, memory, DISEASE, [20_000])
    assert ts.stationary_prevalence(LAW, memory, DISEASE) == pytest.approx(curve.prevalence[0])
    profile = ts.stationary_prevalence(LAW, memory, DISEASE, at=curve.activities)
    assert profile == pytest.approx(curve.infected, rel=1e-6)


def test_trivial_integrations():
    assert ts.abmf_prevalence(LAW, MEMORY, DISEASE, [0]).prevalence == pytest.approx([0.01])
    assert not ts.abmf_prevalence(LAW, MEMORY, DISEASE, [0, 99], initial=0).prevalence.any()


@pytest.mark.filterwarnings("error")
@settings(derandomize=True, deadline=None, max_examples=150, database=None)
@given(
    a=st.lists(st.just(0.0) | st.floats(-12, 0).map(lambda x: 10**x), min_size=2).filter(any),
    beta=st.just(0.0) | st.floats(-9, 3).map(lambda x: 10**x),
    c=st.floats(0.01, 100),
)
def test_any_activities_solve_the_defining_equation(a, beta, c):
    memory = ts.Memory(beta=beta, c=c)
    g, prefactor = ts.link_weight(a, memory), ts.degree_prefactor(a, memory)
    np.testing.assert_allclose(g * (prefactor / c) ** beta, a, rtol=1e-6)
    np.testing.assert_allclose(prefactor, (1 + beta) * (g + g.mean()), rtol=1e-9)
    # The uniform vector bounds the kernel's eigenvalue from below by 2<a>.
    assert 0 < ts.abmf_threshold(a, memory) * 2 * np.mean(a) <= 1 + 1e-9


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("beta", [1e-300, 1, 1e6, 1e300])
@pytest.mark.parametrize(
    "activities",
    [
        ts.PowerLaw(nu=100, eps=1e-4),
        ts.PowerLaw(nu=1e-6, eps=1e-30),
        ts.PowerLaw(nu=2.4, eps=1e-100),
        [0, 0, 1e-200, 1],
        [0] * 999 + [1],
    ],
)
def test_extremes_stay_finite(activities, beta):
    memory = ts.Memory(beta=beta)
    assert 0 < ts.abmf_threshold(activities, memory) < np.inf
    assert np.isfinite(ts.link_weight(activities, memory, at=[0, 1e-9, 1])).all()
    assert 0 <= ts.stationary_prevalence(activities, memory, ts.SIS(lam=1, mu=1e-9)) <= 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ts.memoryless_threshold([0.1, np.nan]), r"activities\[1\]"),
        (lambda: ts.memoryless_threshold([0, 0]), "above 0"),
        (lambda: ts.abmf_threshold(LAW, 1.0), "tiespread.Memory"),
        (lambda: ts.abmf_threshold([0.1, 0.2], ts.Memory(beta=[1, 2])), "one beta and one c"),
        (lambda: ts.link_weight(LAW, MEMORY), "at=None"),
        (lambda: ts.link_weight(LAW, MEMORY, at=2), "at=2"),
        (lambda: ts.link_weight(LAW, MEMORY, at="0.1"), "at must be"),
        (lambda: ts.link_weight(LAW, MEMORY, at=[[0.1], [0.1, 0.2]]), "at must be"),
        (lambda: ts.expected_degree(FEW, MEMORY, age=-1), "age=-1"),
        (lambda: ts.expected_degree(FEW, MEMORY, age=[1, 2]), "age.shape"),
        (lambda: ts.link_probability(LAW, MEMORY, 0.1, 0.1, age=1), "n=None"),
        (lambda: ts.link_probability(FEW, MEMORY, 0.1, 0.1, age=1, n=5), "n=5"),
        (lambda: ts.abmf_jacobian(LAW, MEMORY, "SIS"), "disease"),
        (lambda: ts.stationary_prevalence(LAW, MEMORY, ts.SIR(lam=1, mu=1)), "tiespread.SIS"),
        (lambda: ts.abmf_prevalence(LAW, MEMORY, DISEASE, [2, 1]), "ascending"),
        (lambda: ts.abmf_prevalence(LAW, MEMORY, DISEASE, [1e15]), "at most about"),
        (lambda: ts.abmf_prevalence([0.1] * 10**5, MEMORY, DISEASE, [1] * 10**6), r"len\(times"),
        (lambda: ts.abmf_prevalence(LAW, MEMORY, DISEASE, [1], initial=[0, 1]), "initial"),
        (lambda: ts.abmf_prevalence(FEW, MEMORY, DISEASE, [1], initial=[0, 1]), "initial.shape"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("beta", [0, 0.5, 2.2])
@pytest.mark.parametrize("nu", [0.5, 1, 1.5, 2, 2.1, 2.4, 3])
def test_nobody_is_infected_exactly_at_the_threshold(nu, beta):
    law, memory = ts.PowerLaw(nu=nu, eps=0.01), ts.Memory(beta=beta)
    for mu in (0.001, 0.01, 0.015):
        lam = mu * ts.abmf_threshold(law, memory)
        assert ts.abmf_final_size(law, memory, ts.SIR(lam=lam, mu=mu)) == 0
        assert ts.stationary_prevalence(law, memory, ts.SIS(lam=lam, mu=mu)) == 0
        for excess in np.geomspace(1e-15, 1e-10, 11):
            size = ts.abmf_final_size(law, memory, ts.SIR(lam=lam * (1 + excess), mu=mu))
            assert 0 <= size < 3 * excess
