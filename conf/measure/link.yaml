# The root mean squared distance of the fitted link from the true one, over the test sample's true index.
link:
  _target_: msic.experiments.simulation.measures.link_error
