# The public Odense melanoma data, from the `data` extra; or any file, with application.file=PATH.
file: null
time: time
event: event
event_value: null
censored_value: null
missing: []
drop_missing: false
incidence: scale(age) + sex + scale(thickness) + ulcer
latency: age + sex + thickness + ulcer
standardize: true
empty_window: nearest
ties: breslow  # as in the paper; auto is right for coarse times
bootstrap: 500
splits: 10
