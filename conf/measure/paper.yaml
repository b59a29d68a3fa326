# The paper's errors: the MSE of the cure probability, and the distances of gamma and beta from the truth.
paper:
  _target_: msic.experiments.simulation.measures.paper
