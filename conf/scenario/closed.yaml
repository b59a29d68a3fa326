# A study that closes at month 36. Nobody is cured, and a third are still without an event then.
closed:
  cured: 0
  baseline: {distribution: exponential, rate: 0.03}
  censoring: {distribution: exponential, rate: 0.01, end_of_follow_up: 36}
  round_times: null
