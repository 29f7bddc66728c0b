"""What chapter 14 says about its results."""

assert known.beta_interval[0] < truth.beta < known.beta_interval[1], "it holds the true β"
assert known.c_interval[0] < truth.c < known.c_interval[1], "it holds the true c"

assert ignoring.beta > 2.5, "ignoring the old ties gives several times that"
assert allowing.beta_interval[0] < 1 < allowing.beta_interval[1], "allowing for them finds β"
youngest, oldest = (float(word) for word in allowing.notes[0].split() if word[0].isdigit())
assert 5.5 < youngest < oldest < 6.5, "and the age"

assert fit.status == "not identified" and "favourites" in fit.notes[0], "the fit says why"
assert fit.observed.p[0] < 0.5 and assumed.c < 0.01, "p(k) drops at once, so c is tiny"
assert shuffled.beta_interval[0] > assumed.beta_interval[1], "the shuffled log has a larger β"
assert (classes.high - classes.low).idxmax() == 0, "the quietest third's interval is the widest"
assert classes.low[2] < assumed.beta < classes.high[2], "the pooled β is that of the busiest third"

assert own.beta_low[0] < own.beta[1] < own.beta_high[0], "a short warm-up changes little"
assert set(own.status[2:]) == {"not identified"}, "after a longer one β is not identified"
assert own.beta_high.max() < 0.25, "we can only say that it is small"

assert abs(by_hand / thresholds.memoryless - 1) < 0.01, "equation (14.2) agrees with the library"
assert np.isnan(thresholds.abmf), "at infinite age there is only a range"
assert 0.45 < thresholds.present / thresholds.memoryless < 0.57, "about half on its own ties"
assert np.mean(r[log.target] > np.quantile(r, 0.8)) > 0.5, "busy students receive the most"
assert 0.78 < np.mean(log.time - log.time[0] < 56 * DAY) < 0.82, "most in the first eight weeks"

size = replay.curves.pivot(index="lam", columns="contacts", values="size")
below = size[size.index < thresholds.present].iloc[-1]
assert below.model < min(below.recorded, 0.005), "the record's outbreaks are larger at small λ"
assert size.recorded[1] < size.shuffled[1] < size.model[1], "and smaller at large λ"

assert set(stored.with_old_ties) == {"not identified"}, "none identifies β"
unidentified = set(stored.log[stored.status != "identified"])
assert unidentified == {"Phone calls", "Conference meetings"}, "four seem to identify β"
identified = warm_ups.dropna(subset="beta").groupby("warm_up").log.agg(list)
assert identified.index.tolist() == [0, 0.1], "none after a warm-up of a quarter"
assert identified[0.1] == ["Company mail"], "only the company's mail has a second dot"
company = warm_ups.query("log == 'Company mail'").beta.to_numpy()
assert 0.5 < company[1] / company[0] < 0.6, "the company's β nearly halves"
assert (100 * (1 - warm_ups.ratio)).round().between(13, 20).all(), "13 to 20% after each warm-up"
assert set(stored.infectious_days) == {7}, "the stored thresholds are for a week"
assert (stored.abmf / stored.memoryless).between(0.795, 0.875).all(), "lower by 13 to 20%"
assert set(stored.log[stored.present.isna()]) == {"Phone calls", "Office meetings"}, "no present"
assert (stored.present < stored.memoryless).sum() == 4, "the other four's ties lower it"
assert 2 * stored.pairs[0] / stored.people[0] < 2.5, "callers have about two partners"

moved = abs(apart.beta - assumed.beta)
assert moved < np.ptp(assumed.beta_interval) / 3, "rows of a minute barely matter"
assert blind.status == "no memory" and blind.observed.p.iloc[-1] < 0.5, "p(k) falls without memory"
