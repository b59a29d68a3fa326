"""How often the 95% bootstrap intervals cover the truth in scenario A, at n = 250 and lambda_c = 0.1."""

import warnings

import numpy as np
from joblib import Parallel, delayed

import msic
from msic.arrays import Bools
from msic.experiments.running.catalog import packaged
from msic.experiments.simulation.scenario import Scenario

# Fitter: the numbers of simulated samples, and of resamples of each.
SIZES = {
    "MonotoneIndexCureFitter": (200, 200),
    "SingleIndexCureFitter": (200, 200),
    "LogisticCureFitter": (200, 200),
    "AdaptiveIndexCureFitter": (100, 100),
}


def covered(fitter: str, replicate: int, resamples: int) -> Bools:
    warnings.simplefilter("ignore", msic.CureModelWarning)
    scenario = Scenario.build("A", packaged("scenario", "A"))
    sample = scenario.sample(250, 0.1, 1, replicate)
    X, Z = sample.covariates[:, scenario.incidence], sample.covariates[:, scenario.latency]
    model = getattr(msic, fitter)().fit_arrays(sample.time, sample.event, X, Z)
    truth = np.concatenate((scenario.gamma, scenario.beta))  # A's link is logistic, so this suits every model
    table = model.bootstrap(resamples, seed=replicate, jobs=1).summary.tail(len(truth))
    return ((table["lower"] <= truth) & (truth <= table["upper"])).to_numpy()


if __name__ == "__main__":
    print("| Fitter | Samples | Resamples | γ1 | γ2 | γ3 | γ4 | β1 | β2 |\n" + "| --- " * 9 + "|")
    for name, (samples, resamples) in SIZES.items():
        hits = Parallel(-1)(delayed(covered)(name, replicate, resamples) for replicate in range(samples))
        shares = " | ".join(f"{share:.1%}" for share in np.mean(hits, axis=0))
        print(f"| `{name}` | {samples} | {resamples} | {shares} |", flush=True)
