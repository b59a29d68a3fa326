"""`msic compare`: from a user's file to held-out scores, a test of the link, and what they support."""

import warnings
from copy import copy
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import msic
from msic import checks
from msic.errors import InputError
from msic.inference.bootstrap import MAX_SAMPLES
from msic.inference.link_test import FEWEST_SAMPLES
from msic.inputs.matrices import Sample

from ...reporting.page import publish
from ...reporting.text import to_csv
from ...running.catalog import FITTERS
from ...running.folder import Folder
from ..reading.dataset import Source
from .compare_folds import CONSTANT, LOGISTIC, cross_validate
from .compare_report import Comparison, compare_report


def compare_file(
    source: Source, options: dict[str, Any], folds: int, repeats: int, bootstrap: int, seed: int, out: Path
) -> None:
    """Every fitter gets the `options`."""
    checks.whole(folds, "--folds", 2, 100)
    checks.whole(repeats, "--repeats", 1, 1000)
    checks.whole(bootstrap, "--bootstrap", FEWEST_SAMPLES, MAX_SAMPLES)
    checks.whole(seed, "--seed", 0)
    Folder(out).check_writable("compare", ["report.html", "scores.csv"], [source.file])
    dataset = source.read()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", msic.CureModelWarning)  # the report shows those of the fits to all rows
        logistic = msic.LogisticCureFitter(**options).fit(dataset.frame, **dataset.arguments)
        if not len(logistic.gamma_):
            raise InputError("The incidence has no covariate, so there is only the constant model to compare.")
        monotone = msic.MonotoneIndexCureFitter(**options).fit(dataset.frame, **dataset.arguments)
        data = logistic.findings().model.data  # sorted, so the order of the file's rows cannot matter
        sample = Sample(data.time, data.event, data.x.original, data.z.original)
        makers = {CONSTANT: FITTERS[LOGISTIC], LOGISTIC: FITTERS[LOGISTIC], **FITTERS}
        fitters = {method: partial(copy, make().set_params(**options, checks=False)) for method, make in makers.items()}
        held_out = cross_validate(sample, data.cured_from, fitters, folds, repeats, seed)
        link_p = logistic.link_test(bootstrap, seed)
    comparison = Comparison(logistic, monotone, held_out, held_out.scores(), link_p, bootstrap)

    with Folder(out).locked() as folder:
        folder.begin("compare", seed=seed)
        scores = comparison.scores.reset_index()
        scores["link_p"] = np.where(scores["method"] == LOGISTIC, link_p, np.nan)
        report = compare_report(folder, comparison, source.file.name, source.describe())
        publish([report.with_files({"scores.csv": to_csv(scores)})], jobs=1)
    report.print()
