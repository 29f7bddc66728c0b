"""Zeros of either sign and the smallest floats. `make validate` adds bounds checks to these."""

import numba
import numpy as np
import pytest

import tiespread as ts
from tiespread.engines import traits


def everything(zero):
    """Return what each entry point to the kernels gives with this zero among its arguments."""
    a = np.r_[np.geomspace(0.05, 0.5, 30), np.full(10, zero)]
    memory = ts.Memory(beta=np.r_[np.full(20, zero), np.ones(20)])
    growing = ts.grow(a, memory, mean_degree=4, seed=1)
    static = ts.effective_network(a, ts.Memory(beta=zero), mean_degree=4, seed=1)
    own = ts.Network(activities=a, memory=memory, edges=static.edges, age=0, static=False)
    found = [growing.edges, static.edges, *ts.literal_contacts(own, steps=20, seed=1)]
    for lam in (zero, 0.6):
        for net in (growing, static, own):
            for model in (ts.SIS(lam=lam, mu=0.1), ts.SIR(lam=lam, mu=0.1)):
                for engine in ("event", "contacts", "literal"):
                    found.append(ts.outbreaks(net, model, runs=60, seed=1, engine=engine).size)
        chain = ts.quasi_stationary(static, ts.SIS(lam=lam, mu=0.1), steps=500, seed=1)
        found.append(chain.prevalence)
    return found


def test_no_negative_zero_gets_past_the_checks():
    # This fails cleanly where the next test would hang.
    a = -np.expm1(-np.array([0.0, 3.0, 5.0]) * 0.01 + 0.0)
    assert np.signbit(a[0])
    net = ts.Network.from_edges([], a, ts.Memory(beta=-0.0))
    kept = [net.activities[0], net.memory.beta, ts.SIS(lam=-0.0, mu=1).lam]
    assert not np.signbit(kept).any()


def test_negative_zero_is_zero():
    for plain, negative in zip(everything(0.0), everything(-0.0), strict=True):
        assert np.array_equal(plain, negative)


@pytest.mark.parametrize("tiny", [5e-324, 1e-300, 1e-45])
def test_the_smallest_rates_transmit_nothing(tiny):
    edges = [(i, (i + 1) % 10) for i in range(10)]
    for activity, lam in ((tiny, 1), (0.5, tiny), (tiny, tiny)):
        net = ts.Network.from_edges(edges, np.full(10, activity), ts.Memory(beta=1))
        assert (ts.outbreaks(net, ts.SIS(lam=lam, mu=0.1), runs=200, seed=1).size == 1).all()


@pytest.mark.skipif(not numba.config.BOUNDSCHECK, reason="`make validate` sets NUMBA_BOUNDSCHECK")
def test_bounds_checks_reach_the_kernels_whatever_the_cache_holds():
    ones = traits.Traits(*np.ones((4, 3)), 1)
    with pytest.raises(IndexError):
        traits.new_chances(ones, np.zeros(3, np.int32), np.empty(3)[:2])
