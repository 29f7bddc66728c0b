"""What chapter 7 says about its results, and the verdicts that the README counts."""


def column(name, selection):
    return points.query(selection).sort_values(["beta", "mean_degree"])[name].to_numpy()


assert (column("ratio", "figure == 0 and method == 'lifespan'") > 1).all(), "it peaks a little high"
hub_control = "figure == 0 and model == 'SIR' and start == 'most_active'"
assert column("ratio", hub_control) < 0.98, "the variability peaks low from the hub"
assert abs(column("ratio", "figure == 9 and beta == 0") - 1) < 0.005, "R = 1 is within 0.005"
unexplained = dense["ratio"] / dense["abmf"] - 1 - amplitude / np.sqrt(dense["n"])
assert (unexplained.abs() <= 0.015).all(), "the gap at ⟨k⟩ = 1,000 is finite size"

assert (abs(means[0] - 1) < 0.01).all(), "the growth law is good to 1%"
assert (abs(tops[0] - 1) < 0.03).all(), "the distribution is right into its tail"
assert all(slope_over_asymptote(b) > 1.1 for b in degrees), "the slope is over 10% steeper"

assert (abs(column("gap", old)) < 0.02).all(), "⟨k⟩ = 100 is close to ABMF at every β"
assert (column("gap", "figure == 3 and mean_degree == 6") < -MARGIN).all(), "⟨k⟩ = 6 is below it"
at_6, *denser = column("gap", "figure == 2")
assert at_6 > max(denser), "at N = 10,000 the point at 6 is the highest"
rise, reach = minus(
    gap("figure == 2 and mean_degree >= 100"), gap("figure == 2 and mean_degree in (10, 20)")
)
assert reach < rise[0] < MARGIN - reach, "the rise from 10 is slight"
at_6, at_20, at_100 = column("gap", "figure == 3").reshape(-1, 3).T
assert (at_100 - np.minimum(at_6, at_20) > MARGIN).all(), "at N = 50,000 it is clear"
assert (at_20[-3:] < at_6[-3:]).all(), "with strong memory it starts at 20"

arrived = "mean_degree == 120 and beta >= 1"
assert (abs(column("gap", f"figure in (5, 6) and {arrived}")) < MARGIN).all(), "SIS has arrived"
assert 0.5 < gap(f"figure == 7 and {arrived}")[0][0] / MARGIN < 1.5, "SIR is above by the margin"
assert (column("gap", "figure >= 5 and 0 < beta <= 0.2") > MARGIN).all(), "nothing has converged"
assert (young["gap"] + young["margin"] < -MARGIN).all(), "from a random node it is lowered too"
assert max(map(sum, onsets.values())) < strongest["abmf"] - MARGIN, "they take off well below"
assert 0 < above < maxima.size, "one network's maximum can fall on either peak"

youngest = paired.query("beta == 1.8 and mean_degree == 6").iloc[0]
assert (round(youngest.plain, 2), round(youngest.ratio, 2)) == (1.38, 1.61), "from 1.38 to 1.61"
faint = paired.query("beta == 0.4")
assert (abs(faint["ratio"] - faint["plain"]) < 0.005).all(), "m does nothing with weak memory"
assert round(1 - several.query("nu == 1.1")["ratio"].item(), 2) == 0.06, "R = 1 comes 6% early"
assert (abs(sizes["implied"] - 1) < 0.01).all(), "the sizes imply the threshold to 1%"
by_age = evidence["m = 1 loses no generality"]["ours"].tolist()
assert by_age == 3 * ["holds"] + 2 * ["does not hold"], "it fails on young networks only"

outcomes = table.groupby("verdict")["claim"].agg(set)
failed = {"It does not from a random node", "They are clusters of active nodes"}
assert outcomes["does not hold"] == failed, "two claims do not hold"
assert not failed & set(changed), "they fail with half or twice the margin too"
counted = {"holds": 9, "holds in part": 3, "does not hold": 2, "undecided": 1}
assert outcomes.map(len).to_dict() == counted, "the counts in the README"
