# The paper's model for a SEER extract that you supply with application.file=PATH.
# Columns: months (follow-up), died (1 for death from melanoma, else 0), age (years),
# male (0/1), regional and distant (0/1 each; both 0 for localized).
file: ???
time: months
event: died
event_value: null
censored_value: null
missing: []
drop_missing: false
incidence: scale(age) + male + regional + distant
latency: age + male + regional + distant
standardize: false
empty_window: zero
ties: breslow  # as in the paper; auto is right for coarse times
bootstrap: 500
splits: 10
