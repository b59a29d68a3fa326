"""The benchmark's pieces of work. Each runs in a process of its own, and prints its figures as JSON.

Those that a baseline runs too use only the public interface of release 0.1.
"""

import json
import statistics
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial, wraps
from pathlib import Path
from typing import Any

import numpy as np

import msic


def fitter(method: str, scenario: str = "A") -> Any:
    """With the paper's options."""
    if method == "msic":
        truncation = "cv" if scenario == "B" else 1e-6
        model = msic.MonotoneIndexCureFitter(standardize=False, truncation=truncation)
        model.as_published = True  # not an argument, which a baseline may lack
        return model
    if method == "sic":
        return msic.SingleIndexCureFitter(standardize=False, empty_window="zero")
    return msic.LogisticCureFitter() if method == "lc" else msic.AdaptiveIndexCureFitter()


def sample(n: int, seed: int = 0) -> tuple[Any, ...]:
    """Scenario A at lambda_c = 0.1."""
    rng = np.random.default_rng(seed)
    X = np.column_stack([rng.random(n), rng.normal(size=n), rng.random(n) < 0.3, rng.random(n) < 0.6])
    uncured = rng.logistic(size=n) < 1.2 + X @ [-0.2383, 0.7423, 0.3156, 0.5409]
    times = np.where(uncured, (rng.exponential(size=n) / 1.5 / np.exp(X[:, [0, 3]] @ [-0.8, 0.5])) ** (1 / 2.2), np.inf)
    censoring = np.minimum(rng.exponential(10, n), 10)
    return np.minimum(times, censoring), times <= censoring, X, X[:, [0, 3]]


def cpu_seconds(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def first_fit() -> float:
    return msic.MonotoneIndexCureFitter().fit_arrays(*sample(250)).cure_fraction_


def warm_fits(method: str, file: str) -> float:
    """CPU seconds a fit: the median of several passes over the samples, after one that warms up."""
    import pandas as pd

    columns = ("time", "event", ["x1", "x2", "x3", "x4"], ["x1", "x4"])
    fits = [(name[0], [rows[c].to_numpy() for c in columns]) for name, rows in pd.read_csv(file).groupby("sample")]
    passes = [
        cpu_seconds(lambda: [fitter(method, name).fit_arrays(*arrays) for name, arrays in fits]) for _ in range(20)
    ]
    return statistics.median(passes[1:]) / len(fits)


def bootstrap() -> float:
    model = msic.MonotoneIndexCureFitter().fit_arrays(*sample(4000)).bootstrap(10)
    started = time.perf_counter()
    model.bootstrap(500)
    return time.perf_counter() - started


def at_size(method: str, rows: str) -> tuple[float, float]:
    """CPU seconds a fit, and EM iterations."""
    n, seconds, iterations = int(rows), [], []
    fitter(method).fit_arrays(*sample(250))
    for seed in range(max(3, 1_000_000 // n) if n > 10_000 else 20):
        model, arrays = fitter(method), sample(n, seed)
        seconds.append(cpu_seconds(lambda: model.fit_arrays(*arrays)))  # noqa: B023
        iterations.append(model.n_iter_)
    return statistics.mean(seconds), statistics.mean(iterations)


def with_ties(rows: str, step: str) -> list[list[float]]:
    """For "auto" and then "breslow": the least CPU seconds of logistic/Cox on rounded times, and EM iterations."""
    times, *rest = sample(int(rows))
    arrays = np.ceil(times / float(step)) * float(step), *rest
    models = [msic.LogisticCureFitter(ties=ties) for ties in ("auto", "breslow")]
    taking_turns = [[cpu_seconds(partial(model.fit_arrays, *arrays)) for model in models] for _ in range(4)]
    return [[seconds, model.n_iter_] for seconds, model in zip(np.min(taking_turns, axis=0), models, strict=True)]


def one_effect(latency: str, column: str) -> tuple[int, float, float]:
    """The number of values, and CPU seconds of the fit and of the effect, which includes the information matrix."""
    import pandas as pd

    times, event, X, _ = sample(100_000)
    df = pd.DataFrame(X, columns=["x1", "x2", "x3", "x4"]).assign(time=times, event=event)
    model = msic.LogisticCureFitter(latency_model=latency)
    steps = partial(model.fit, df, "time", "event", ".", "x1 + x4"), partial(model.effect, column, horizon=2)
    fit, effect = np.min([[cpu_seconds(step) for step in steps] for _ in range(3)], axis=0)
    table = model.effect(column, horizon=2)
    assert table.notna().all(axis=None)
    return table["value"].nunique(), fit, effect


def one_learner(name: str, rows: str) -> tuple[float, float, int]:
    """CPU seconds of the fit, those within the classifier's `fit` and `predict_proba`, and the number of its fits."""
    from sklearn.ensemble import RandomForestClassifier
    from sklearn.linear_model import LogisticRegression
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import SplineTransformer

    classifier = {
        "logistic": LogisticRegression(),
        "splines": make_pipeline(SplineTransformer(), LogisticRegression()),
        "forest": RandomForestClassifier(50, min_samples_leaf=10),
    }[name]
    spent: list[tuple[str, float]] = []

    def timed(method: str) -> Callable[..., Any]:
        def call(*arguments: Any, **keywords: Any) -> Any:
            started, result = time.process_time(), getattr(type(classifier), method)(*arguments, **keywords)
            spent.append((method, time.process_time() - started))
            return result

        return wraps(getattr(type(classifier), method))(call)

    methods = {method: timed(method) for method in ("fit", "predict_proba")}
    model = msic.LearnerCureFitter(type("Timed", (type(classifier),), methods)(**classifier.get_params(deep=False)))
    model.fit_arrays(*sample(250))
    spent.clear()
    whole = cpu_seconds(partial(model.fit_arrays, *sample(int(rows))))
    return whole, sum(seconds for _, seconds in spent), sum(method == "fit" for method, _ in spent)


def weibull(rows: str, beside_lifelines: str) -> list[list[float]]:
    """For each library, the least CPU seconds of a Weibull mixture without covariates, and its cure fraction."""
    from lifelines import MixtureCureFitter, WeibullFitter

    times, events = sample(int(rows))[:2]
    ours, theirs = msic.LogisticCureFitter(latency_model="weibull"), MixtureCureFitter(WeibullFitter())
    seconds = min(cpu_seconds(partial(ours.fit_arrays, times, events, None)) for _ in range(4))
    found = [[seconds, ours.cure_fraction_]]
    if beside_lifelines == "True":
        found.append([min(cpu_seconds(partial(theirs.fit, times, events)) for _ in range(2)), theirs.cured_fraction_])
    return found


def one_read(reader: str, file: str) -> float:
    """CPU seconds."""
    import pandas as pd

    from msic.experiments.realdata.reading.dataset import Source

    form: dict[str, Any] = {"sep": ";", "decimal": ","} if "semicolons" in file else {}
    readers = {
        "msic": Source(Path(file), "days", "died", ".").read,
        "pandas": lambda: pd.read_csv(file, **form),
        "imports": lambda: None,
    }
    return cpu_seconds(readers[reader])


def write_files(folder: str) -> None:
    import pandas as pd

    rng, n = np.random.default_rng(1), 1_000_000
    columns = {"days": rng.integers(1, 4000, n), "died": rng.integers(0, 2, n), "age": rng.integers(20, 90, n)}
    labels = {"stage": rng.choice(["local", "regional", "distant, or not known"], n), "arm": rng.choice(["a", "b"], n)}
    mixed = pd.DataFrame(
        columns | {"size": np.where(rng.random(n) < 0.02, np.nan, rng.gamma(3, size=n).round(2))} | labels
    )
    mixed.to_csv(f"{folder}/numbers and labels.csv", index=False)
    mixed.to_csv(f"{folder}/semicolons.csv", index=False, sep=";", decimal=",", na_rep="NA")
    pd.DataFrame(columns | {f"x{k}": rng.normal(size=n) for k in range(3)}).to_csv(
        f"{folder}/17 digits.csv", index=False
    )


QUICK_STUDIES = {
    "quick.py": """
import math
import numpy as np

def logrank(sample):
    order = sample["time"].to_numpy().argsort()
    event, arm = sample["event"].to_numpy()[order], sample["arm"].to_numpy()[order]
    share = arm[::-1].cumsum()[::-1] / np.arange(len(arm), 0, -1)
    z = event @ (arm - share) / math.sqrt(event @ (share * (1 - share)))
    return {"logrank": {"p": math.erfc(abs(z) / math.sqrt(2))}}
""",
    "study/arm.yaml": """
scenario:
  T:
    covariates: {arm: {distribution: bernoulli, p: 0.5, balanced: true}}
    incidence: [arm]
    gamma: [-0.5]
    link: {name: logistic, c: 1}
    latency: [arm]
    beta: [-0.3]
    baseline: {distribution: exponential, rate: 1}
    censoring: {distribution: uniform, high: 6}
method:
  quick: {_target_: quick.logrank}
""",
    "study/groups.yaml": """
scenario:
  trial:
    baseline: {distribution: exponential, rate: 0.5}
    groups:
      control: {cured: 0.1}
      treated: {cured: 0.2, baseline: {rate: 0.4}}
    accrual: {distribution: uniform, low: 0, high: 3}
    cutoff: {time: 7}
    estimands:
      gain: {quantity: restricted_mean, horizon: 5, contrast: {group: [control, treated]}}
method: logrank
""",
}


def write_studies(folder: str) -> None:
    Path(folder, "study").mkdir()
    for name, text in QUICK_STUDIES.items():
        Path(folder, name).write_text(text)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
