"""A copy of a frozen object is as frozen, and as checked, as the original."""

import copy
import dataclasses
import pickle
import typing

import numpy as np
import pytest

import tiespread as ts

A = np.geomspace(0.05, 0.5, 60)
MEMORY, SIS = ts.Memory(beta=1), ts.SIS(lam=0.5, mu=0.1)


def network():
    return ts.grow(A, ts.Memory(beta=np.linspace(0.5, 2.2, 60)), mean_degree=6, seed=1)


def log():
    return ts.simulate_contacts(ts.grow(A, MEMORY, steps=0), steps=300, seed=1)


MAKERS = {
    "Memory": lambda: network().memory,
    "Network": network,
    "ContactModel": lambda: ts.ContactModel(60, print, activities=A),
    "Bursts": lambda: ts.Bursts([1, 2, 9]),
    "ContactLog": log,
    "MemoryFit": lambda: ts.fit_memory(log(), seed=1),
    "MeanFieldCurve": lambda: ts.abmf_prevalence(A, MEMORY, SIS, times=[0, 5]),
    "Outbreaks": lambda: ts.outbreaks(network(), SIS, runs=8, seed=1, prevalence=True),
    "TransmissionTree": lambda: ts.outbreaks(network(), SIS, runs=8, seed=1, tree=True).tree,
    "Curve": lambda: ts.Curve(**{f.name: np.ones(3) for f in dataclasses.fields(ts.Curve)}),
}


def through_read_only_buffers(original):
    """Pickle as joblib and Dask do, which hand over arrays that cannot be written to."""
    buffers = []
    data = pickle.dumps(original, protocol=5, buffer_callback=buffers.append)
    return pickle.loads(data, buffers=[bytes(buffer.raw()) for buffer in buffers])


COPIERS = {
    "copy": copy.copy,
    "deepcopy": copy.deepcopy,
    "pickle": lambda original: pickle.loads(pickle.dumps(original)),
    "replace": dataclasses.replace,
    "read-only buffers": through_read_only_buffers,
}


def arrays_in(value):
    if isinstance(value, np.ndarray):
        return [value]
    if dataclasses.is_dataclass(value):
        value = tuple(part for name, part in vars(value).items() if not name.startswith("_"))
    return [array for part in value for array in arrays_in(part)] if type(value) is tuple else []


def test_every_public_class_with_arrays_is_tried_here():
    classes = [name for name in ts.__all__ if dataclasses.is_dataclass(getattr(ts, name))]
    hints = {name: typing.get_type_hints(getattr(ts, name)) for name in classes}
    holders = {name for name in classes if "numpy.dtype" in str(hints[name])}
    assert holders | {"Bursts"} == set(MAKERS)  # Its gaps are a law or an array.


@pytest.mark.parametrize("name", MAKERS)
def test_copies_are_equal_and_read_only(name):
    original = MAKERS[name]()
    for how, copier in COPIERS.items():
        pairs = list(zip(arrays_in(original), arrays_in(copier(original)), strict=True))
        assert pairs, how
        for ours, theirs in pairs:
            assert np.array_equal(ours, theirs), how
            assert not ours.flags.writeable and not theirs.flags.writeable, how


@pytest.mark.parametrize("how", COPIERS)
def test_a_copy_of_a_used_network_gives_the_same_numbers(how):
    def use(net):
        return [
            net.grown(steps=50, seed=2).edges,
            ts.outbreaks(net, SIS, runs=20, seed=3).size,
            ts.outbreaks(net, SIS, runs=20, seed=3, engine="literal").size,
        ]

    net = network()
    before = use(net)
    for first, second in zip(before, use(COPIERS[how](net)), strict=True):
        assert np.array_equal(first, second)


def test_replaced_activities_count_in_full_and_stay_the_callers_own():
    net, quiet = network(), A / 10
    ts.outbreaks(net, SIS, runs=4)
    edited, fresh = (
        dataclasses.replace(net, activities=quiet),
        ts.Network.from_edges(net.edges, quiet, net.memory),
    )
    quiet[:] = 1
    first, second = (ts.outbreaks(x, SIS, runs=200, seed=1).lifespan for x in (edited, fresh))
    assert np.array_equal(first, second) and edited.activities.max() == 0.05


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"activities": np.r_[2.57, A[1:]]}, r"activities\[0\]=2.57"),
        ({"activities": A[:10], "memory": MEMORY}, "from 0 to 9"),
        ({"memory": ts.Memory(beta=[1, 2])}, r"len\(beta\)=2"),
        ({"memory": 1.0}, "tiespread.Memory"),
        ({"edges": np.array([[3, 3]])}, "two different node"),
        ({"age": -1}, "age=-1"),
    ],
)
def test_replace_checks_a_network_as_its_constructor_does(change, message):
    with pytest.raises(ValueError, match=message):
        dataclasses.replace(network(), **change)
