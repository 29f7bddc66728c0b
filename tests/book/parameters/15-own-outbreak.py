from model_logs import hourly_table

path = hourly_table()
repeat = "8 weeks"
latent, infectious = 0, "4 days"
R0, week = 1.5, None
budget = 0.05
runs = 300

STALE = ["1,899", "for 3 days", "5,000 live"]
