"""What chapter 17 says about its results."""

assert abs(found.ratio * (1 - prevented) - 1) < 0.04, "equation (17.1)"
assert round(prevented, 2) == 0.25, "only a quarter of the contacts"
assert abs(counted - strangers) < 0.03, "equation (17.2)"
for name in ("known partners", "everyone"):
    assert live[name][0] < live["isolation"][0] / 2 < live["nothing"][0] / 4, "halves it, twice"
    assert live[name][2] < live["isolation"][2] + live["isolation"][3], "no more days apart"

by_plan = stored.set_index(["plan", "coverage", "beta", "mean_degree"]).sort_index()
alone, wide, known = by_plan.loc["isolation", 0], *map(by_plan.xs, ("everyone", "known partners"))
assert by_plan.loc["nothing"]["size"].between(49, 51).all(), "half of the people"
nobody = known.xs(0.0, level="beta")
assert nobody.size_high.min() > alone["size"][0.0, 0], "tracing known partners finds nobody"
gap = (known["size"] - wide["size"]).groupby(["beta", "mean_degree"]).mean()
assert gap.loc[1.0:].abs().max() < 1.2, "can hardly be told apart"
assert gap[0.2].is_monotonic_decreasing and gap[0.2, 120] > 2, "age closes part of the gap"
assert wide["size"].groupby("coverage").agg(np.ptp).max() < 4, "the blue curve changes little"
assert (wide.loc[1.0].days_high < alone.days_low).all(), "fewer days than isolation alone"

f = needed.set_index(["plan", "beta", "mean_degree"]).sort_index()
wide, known = f.loc["everyone"], f.loc["known partners"]
assert wide.f.between(0.23, 0.42).all(), "between about a quarter and two fifths"
assert wide.f.idxmin() == (alone.critical / alone.lam).idxmax() == (1.8, 6), (
    "lowest on the youngest"
)
assert known.index[known.f.isna()].tolist() == [(0, 0)], "without memory no coverage is enough"
assert round((known.f / wide.f)[0.2, 6], 1) == 2, "twice as much"
assert (known.f_low < wide.f_high).loc[1.0:].all(), "the strangers are hardly missed"
guess = wide.f / (1 - wide.s)
assert (guess > known.f)[0.2].all() and (guess > known.f_high)[0.2, 6], "it asks for too much"

curves = [out[out.size >= log.n / 10].mean_incidence() for out in [*single.values()][:2]]
assert 0.4 < curves[1].max() / curves[0].max() < 0.6, "the peak is about half as high"
assert 0.8 < curves[1][:3].sum() / curves[0][:3].sum() < 1.25, "the first days look alike"
now, late = (log_rows(days).set_index(["plan", "coverage"]).sort_index() for days in (0, 2))
extra = now.averted - now.averted["isolation", 0]
assert extra["known partners"].sum() > 0.7 * extra["everyone"].sum(), "most of the benefit"
assert (now["size"]["known partners"] < late["size"]["everyone"]).all(), "speed matters more"
assert now.size_high["known partners", 1] < late.size_low["everyone", 1], "and clearly so"
assert (late.days["everyone"] > now.days["everyone"]).all(), "a delay raises the cost"
assert (now.days[["everyone", "known partners"]] > now.days_high["isolation", 0]).all(), "more days"
best = chances["all, and all strangers"]
assert best[1] > 0 and best[2] < chances["nothing"][0] / 4, "rare, but not stopped"

free, with_tracing, with_vaccine = risks.values()
assert (with_tracing.risk < free.risk / 2).all(), "at least halves the risk of both groups"
assert with_tracing.risk["busiest tenth"] > 3 * with_tracing.risk["the others"], "several times"
assert with_vaccine.risk["the others"] < with_tracing.low["the others"], "protects the others too"

assert for_ever < early < 1.1 * for_ever, "sooner, though only just"
short, long = by_lookback.values()
assert short[0] - short[1] > long[0] + long[1], "that hour matters"
