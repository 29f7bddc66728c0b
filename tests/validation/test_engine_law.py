"""The engines' comparison for the models and starts that the quick tests leave, and its power."""

import pytest

from laws import QUICK_TRIALS, TRIALS, engines_differ, notices

pytestmark = pytest.mark.validation


@pytest.mark.parametrize(("case", "model", "start"), [t for t in TRIALS if t not in QUICK_TRIALS])
def test_engines_agree(case, model, start):
    assert not engines_differ(case, model, start=start)


@pytest.mark.parametrize(("fault", "times"), [("none", 0), ("order", 20), ("poisson", 20)])
def test_the_quick_comparison_notices_each_fault_for_every_seed(fault, times):
    assert sum(notices(fault, seed) for seed in range(20)) == times
