# Cox's model with no cure, on the latency's terms.
cox:
  _target_: msic.experiments.simulation.methods.cox.Cox
  _given_: {incidence: []}
