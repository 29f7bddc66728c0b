"""What the page on one's own model says about its results."""

assert by_rule.low > by_paper.high, "favourites raise the threshold"
assert 1.1 < by_rule.value / by_paper.value < 1.2, "by 10 to 20%"
assert at_home.low < formula < at_home.high, "the formula lies within the interval"
assert 2 < 1 / a.mean() / ts.memoryless_threshold(a) < 2.3, "a little over twice as high"

assert np.isclose(lams[2] / unit, 1.5)
share = {name: rows["size"][2] / N for name, rows in sizes.items()}
for memory in ("no memory", "memory"):
    assert share[memory, "stay at home"] < share[memory, "go out"] / 2, "more than halves"
assert min(share, key=share.get) == ("memory", "stay at home"), "the smallest come with memory"
assert share["memory", "go out"] < share["no memory", "go out"], "it already holds SIR back"

assert abs(by_model.value / by_hand - 1) < 0.03, "the two agree within 3%"
assert by_model.ratio_high < 1, "attractiveness lowers the threshold"
