"""An ordinary mistake gets the right number, a warning or a clear error."""

import math
import warnings
from dataclasses import replace

import matplotlib.figure
import numpy as np
import pandas as pd
import pytest

import tiespread as ts

DAY = 86_400
FLU = ts.Disease(lam=0.3, latent=ts.Period("1.5 days", shape=3), infectious="3 days")
NET = ts.grow(np.full(100, 0.1), ts.Memory(beta=0), steps=0)
SIR = ts.SIR(lam=0.9, mu=0.05)

pytestmark = pytest.mark.filterwarnings("error")


def log_over(days, rows=3000, n=60, last=None):
    rng = np.random.default_rng(0)
    time = np.linspace(0, days * DAY, rows)
    time[-1] = time[-1] if last is None else last * DAY
    source, target = rng.integers(n, size=(2, rows))
    return ts.ContactLog(time=time, source=source, target=target, labels=tuple(map(str, range(n))))


LOG = log_over(13.5)


def notes(log, **options):
    return " ".join(ts.outbreaks(log, FLU, runs=2, seed=1, **options).notes)


def test_every_result_says_how_much_of_its_cycle_is_empty():
    options = {"repeat": "2 weeks", "seed": 1}
    for result in (
        ts.outbreaks(LOG, FLU, runs=2, **options),
        ts.scan(LOG, FLU, [0.1], runs=2, **options),
        ts.simulated_threshold(LOG, FLU, **options),
        ts.replay_outbreaks(ts.fit_memory(LOG), infectious_period="1 day", runs=2, **options),
    ):
        assert "4% of the cycle of 14 days is empty." in repr(result)


def test_much_silence_gets_a_note_and_mostly_silence_a_warning():
    assert "outbreaks are smaller and thresholds higher" in notes(LOG, repeat="3 weeks")
    for repeat in ("12 weeks", "1 year"):
        with pytest.warns(UserWarning, match="max_time="):
            assert "repeat='2 weeks' has whole weeks, with 4% empty" in notes(LOG, repeat=repeat)


@pytest.mark.parametrize("days", [0.3, 1.32, 2.2, 4.03, 7.6, 11.4, 16, 100])
def test_no_advice_pads_a_log_by_more_than_a_quarter_or_without_saying_so(days):
    said = notes(log_over(days), repeat=days * DAY)
    advised = said.split("repeat='")[1].split("'")[0]
    count, unit = advised.split()
    assert 0.75 <= days / (int(count) * {"w": 7, "d": 1, "h": 1 / 24}[unit[0]]) <= 1
    assert "lowers the mean rate of contact" in said


def test_a_few_rows_past_a_whole_cycle_get_the_advice_to_trim():
    log, advice = log_over(13.9, last=14.04), "log.split('2 weeks')[0]"
    assert advice in notes(log, repeat="3 weeks")
    with pytest.raises(ValueError, match="Only 1 of its rows") as error:
        notes(log, repeat="2 weeks")
    assert advice in str(error.value)
    assert "1% of the cycle" in notes(log.split("2 weeks")[0], repeat="2 weeks")


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("immunity", lambda: ts.outbreaks(LOG, replace(FLU, immunity=90))),
        ("latent", lambda: ts.outbreaks(LOG, replace(FLU, latent=ts.Period(2, shape=3)))),
        ("infectious", lambda: ts.outbreaks(LOG, replace(FLU, infectious=7))),
        ("1/mu", lambda: ts.scan(LOG, ts.SIR(lam=0, mu=1 / 7), [0.1])),
        ("max_time", lambda: ts.outbreaks(LOG, FLU, max_time=60)),
        ("duration", lambda: ts.outbreaks(LOG, FLU, isolation=ts.Isolation(duration=7))),
        ("until", lambda: ts.choose_immune(LOG, "most_active", budget=1, until=7)),
        ("after", lambda: LOG.split(7)),
        ("warm_up", lambda: ts.fit_memory(LOG, warm_up=3)),
        (
            "infectious_period",
            lambda: ts.predict_thresholds(ts.fit_memory(LOG), infectious_period=3),
        ),
    ],
)
def test_days_as_a_bare_number_get_a_warning(name, call):
    with pytest.warns(UserWarning, match=f"a number is seconds, so {name} is") as caught:
        call()
    assert caught[0].filename == __file__


def test_other_doubtful_lengths_and_pauses_are_named():
    for immunity, words in ((5 * 365, "a number is seconds"), ("6 m", "read as minutes")):
        with pytest.warns(UserWarning, match=words):
            ts.outbreaks(LOG, replace(FLU, immunity=immunity), runs=2)
    assert "a pause of 14 days" in notes(log_over(14, last=28), repeat="4 weeks")


def test_a_length_with_its_unit_or_in_plausible_seconds_gets_none():
    ts.outbreaks(LOG, ts.Disease(lam=0.1, latent="2 s", infectious=3 * DAY), runs=2)


def test_seconds_on_a_network_get_a_warning_before_any_work():
    net = ts.grow(np.full(5000, 0.02), ts.Memory(beta=1), steps=0)
    with pytest.raises(UserWarning, match="looks like 3 days in seconds"):
        ts.outbreaks(net, ts.Disease(lam=0.1, infectious=3 * DAY))
    with pytest.raises(UserWarning, match="only 500,000 steps of a run fit in RAM"):
        ts.outbreaks(net, ts.Disease(lam=0.1, infectious=250_000))
    with pytest.raises(UserWarning, match=r"shape=0.02.*slow"):
        ts.simulated_threshold(net, ts.Disease(lam=0, infectious=ts.Period(100, shape=0.02)))


def test_censored_runs_always_have_a_note():
    assert "reached max_steps" in repr(ts.outbreaks(NET, SIR, max_steps=5, seed=1))


def test_a_generator_of_people_counts_at_every_lambda():
    given, listed = (
        ts.scan(NET, SIR, [0.5, 0.9], immune=kind(range(50)), start=kind([70]), runs=40, seed=1)
        for kind in (iter, list)
    )
    assert given.table.equals(listed.table)
    with pytest.warns(UserWarning, match="used up"):
        ts.outbreaks(NET, SIR, immune=iter([]), runs=1)


@pytest.mark.parametrize("column", [np.asarray, list, pd.Series])
def test_a_column_of_0_and_1_is_no_list_of_people(column):
    def marks(n):
        return column(np.arange(n) % 2)

    for call in (
        lambda: ts.outbreaks(NET, SIR, immune=marks(100)),
        lambda: ts.outbreaks(LOG, FLU, immune=marks(60)),
        lambda: ts.simulated_threshold(NET, SIR, immune=marks(100)),
        lambda: ts.abmf_threshold(NET.activities, NET.memory, immune=marks(100)),
    ):
        with pytest.raises(ValueError, match="not a column of 0 and 1"):
            call()


@pytest.mark.parametrize("call", [ts.outbreaks, ts.simulated_threshold])
@pytest.mark.parametrize("value", [0.5, 0, False, np.False_])
def test_partial_immunity_is_sent_to_susceptibility(call, value):
    with pytest.raises(ValueError, match="susceptibility="):
        call(LOG, FLU, immune={"3": value}, repeat="2 weeks")


@pytest.mark.parametrize("table", [pd.DataFrame([3, 4]), pd.Series([7, 7, 9]).value_counts()])
def test_a_table_is_no_list_of_people(table):
    with pytest.raises(ValueError, match="pass a column or its"):
        ts.outbreaks(NET, SIR, immune=table)


def test_runs_too_short_for_a_plateau_are_refused():
    with pytest.raises(ValueError, match="too short for a stationary"):
        ts.scan(NET, ts.SIS(lam=0, mu=0.01), [0.9], max_steps=2)


def test_a_mapping_that_marks_full_immunity_still_works():
    assert ts.outbreaks(LOG, FLU, immune={"3": True, "4": 1}, runs=1).people == 58


def test_a_flu_that_infects_most_people_does_not_decline():
    runs = ts.outbreaks(LOG, FLU, repeat="2 weeks", tree=True, seed=1)
    assert runs.size.mean() > 40
    with pytest.warns(UserWarning, match="growth_rate is too low"):
        assert runs.growth_rate().low > 0
    with warnings.catch_warnings(action="ignore"), pytest.raises(ValueError, match="runs short"):
        runs.growth_rate((2, 3))


def test_one_wave_is_not_endemic_however_long_immunity_lasts():
    options = {"repeat": "2 weeks", "seed": 1}
    waning, lasting = (
        ts.outbreaks(LOG, replace(FLU, immunity=immunity), **options)
        for immunity in (ts.Period("10 years", shape=math.inf), math.inf)
    )
    assert not waning.endemic.any()
    assert waning.size.mean() == pytest.approx(lasting.size.mean(), rel=0.06)
    brief = ts.outbreaks(LOG, replace(FLU, immunity="2 days"), **options)
    assert brief.endemic.mean() > 0.5 and "called endemic at 30 people" in repr(brief)


def test_a_threshold_on_a_log_says_what_its_numbers_are():
    said = repr(ts.simulated_threshold(LOG, FLU, repeat="2 weeks", seed=1))
    for part in ("one row transmits", "low and high are λ/μ", "Among 60 people no threshold is"):
        assert part in said


@pytest.mark.parametrize("left", [1, 2])
def test_a_threshold_needs_people(left):
    with pytest.raises(ValueError, match=f"3 or more people who are not immune; got {left}"):
        ts.simulated_threshold(NET, SIR, immune=range(left, 100))


def test_small_slips_are_named():
    assert "60 people" in repr(ts.fit_memory(LOG).shuffled().meetings())
    ax = ts.scan(NET, SIR, [0.5], runs=4).plot(ax=matplotlib.figure.Figure().subplots(), label=0.5)
    assert ax.get_legend_handles_labels()[1] == ["0.5"]
    with pytest.raises(TypeError, match=r"scan\(\) got an unexpected argument 'imune'"):
        ts.scan(NET, SIR, [0.5], imune=[1])
    with pytest.raises(ValueError, match="For SI, give"):
        ts.Disease(lam=0.1, infectious=math.inf)


def test_a_tilde_is_the_home_folder_in_every_path(tmp_path, monkeypatch):
    (home := tmp_path / "home").mkdir()
    monkeypatch.chdir(tmp_path)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(home))
    NET.save("~/net.npz")
    LOG.save("~/log.csv")
    point = ts.Point(model="SIR", beta=1, mean_degree=6, n=300, networks=2, runs=100)
    ts.sweep([point], "~/sweep").save("~/copy")
    assert [path.name for path in tmp_path.iterdir()] == ["home"]
    assert ts.load_network("~/net.npz").n == 100 and ts.read_contacts("~/log.csv").n == 60
    NET.save("~draft.npz")  # No user has this name, so it is a plain file's.
    assert (tmp_path / "~draft.npz").is_file()
    (tmp_path / "~").mkdir()
    (home / "copy").rename(tmp_path / "~" / "copy")  # Where a release has put it.
    assert len(ts.load_sweep("~/copy").thresholds) == len(ts.load_sweep("~/sweep").thresholds) == 1
