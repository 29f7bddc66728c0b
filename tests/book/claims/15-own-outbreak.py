"""What chapter 15 says about its results."""

assert np.mean(found.size == 1) > 0.5 and found.size.max() > 200, "most end at once, a few do not"
assert len(steady) < len(log.split("8 weeks")[0]) / 10, "the eighth week, as the rush ends"
assert fewest > 0, "aiming is the better plan"
assert by_generation.low[1] > 3 * by_generation.high[0], "R leaps in the next generation"
assert critical.status == "peak", "the log has a threshold"
assert protected.high["most_active"] < protected.low["random"] / 2, "aiming pays"

again = compared["record"]
assert max(again.lam_low, critical.lam_low) < min(again.lam_high, critical.lam_high), "they overlap"
live = {name: one.lam for name, one in compared.items()}
assert max(live["record"], live["shuffled"]) < 0.75 * min(live["steady"], live["model"]), "the rush"
assert live["ties shifted"] > max(0.7, live["steady"], live["model"]), "highest of all, and near 1"
assert np.diff(np.quantile(time, [0.2, 0.8]))[0] < 8 * 7 * DAY, "most fell into a few weeks"

assert set(critical_lams.index) - set(on_record.index) == {"Phone calls"}, "the other five logs"
assert cells["record"]["Phone calls"] == "no clear peak", "the calls have none up to λ = 1"
off = (critical_lams["model"] / on_record).dropna()
assert (round(off.min(), 1), round(off.max(), 1)) == (0.7, 2.9), "from 0.7 to 2.9 times"
students = stored.query("log == 'Student messages' and contacts in ('record', 'model')")
reach = np.hypot(*(students.high / students.lam - 1))
ends = off["Student messages"] * np.exp([-reach, reach])
assert ends.round(1).tolist() == [2.5, 3.3], "the interval of the students' factor"
timing = (critical_lams["steady"] / on_record).dropna()
assert timing["Student messages"] > 2, "the rush more than halves their threshold"
assert critical_lams["steady"]["Phone calls"] < 0.8, "timing matters for the calls too"
assert (abs(timing.drop("Student messages") - 1) < 0.15).all(), "under 15%"
even_ties = critical_lams["model"] / critical_lams["steady"]
assert 0.6 < even_ties["Office meetings"] < 0.7 and even_ties["Phone calls"] < 0.5, "uneven ties"

assert 0 < once.censored.mean() < 0.05, "that matters little"
assert by_latency["2 weeks"][1] < by_latency[0][0], "a long latent period shrinks it"

every = results.log_gaps().pivot_table("lam", "log", "contacts")
bursty = every["model with bursts"] / every["model"]
assert (abs(bursty.drop("Student messages") - 1) < 0.05).all(), "bursts move it by under 5%"
assert abs(bursty["Student messages"] - 0.85) < 0.025, "about 15% for the students"
