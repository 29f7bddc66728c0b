import tiespread as ts

path = ts.simulate_contacts(
    ts.grow([0.05, 0.2] * 100, ts.Memory(beta=1), steps=0), steps=600, seed=0
).to_frame()
options = {"unit": "hours"}
infectious = "2 days"
repeat = "3 weeks"

STALE = ["infectious for 7 days", "1,899"]
