"""The notation page names only what the library has."""

import re

import tiespread as ts
from tiebook import ROOT


def test_every_name_exists():
    law, memory = ts.PowerLaw(nu=2.4, eps=0.01), ts.Memory(beta=1)
    net = ts.grow([0.5, 0.5], memory, steps=0)
    runs = ts.outbreaks(net, ts.SIR(lam=0.5, mu=0.5), runs=1, seed=0)
    owners = {"ts": ts, "law": law, "memory": memory, "net": net, "runs": runs}
    names = re.findall(r"`(\w+)\.(\w+)", (ROOT / "book/notation.md").read_text("utf-8"))
    assert {owner for owner, _ in names} == set(owners)
    assert [(owner, name) for owner, name in names if not hasattr(owners[owner], name)] == []
