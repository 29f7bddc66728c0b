from model_logs import hourly_table

path = hourly_table()
cycle_days = 56
latent_days, infectious_days = 0, 4
lam = 0.4
budget = 0.05
runs = 300

STALE = ["1,899", "for 3 days", r"λ = 0\.3\b", "2,000 live"]
