"""The shares of a sample's subjects that are cured, that are censored, and that lie after its last event."""

import numpy as np

from ..scenarios.samples import FreeSample, is_numeric, row_count
from ..scenarios.subjects import has_unknown_subjects, subject_numbers
from ..scenarios.terms import Columns


def sample_shares(sample: Columns, n: int) -> dict[str, float]:
    """By their names in a record. A share is left out where the sample's form does not tell it."""
    if not row_count(sample) or has_unknown_subjects(sample, n):
        return {}
    flags = {"cured": sample["cured"]} if "cured" in sample else {}
    if row_count(sample) != n and (subjects := subject_numbers(sample)) is not None:
        first_rows = np.unique(subjects, return_index=True)[1]
        flags = {name: each[first_rows] for name, each in flags.items()}
    elif _zero_means_censored(sample):
        flags["censored"] = censored = sample["event"] == 0
        if (time := sample.get("time")) is not None and is_numeric(time) and not np.isnan(time).any():
            flags["plateau"] = time > time.max(initial=-1, where=~censored)
    return {f"{name}_share": np.count_nonzero(each) / len(each) for name, each in flags.items()}


def _zero_means_censored(sample: Columns) -> bool:
    """It does among the codes 0, 1, 2 and so on. With only 1 and 2, as R allows, 1 may be the code for censoring."""
    if not isinstance(sample, FreeSample):
        return True
    event = sample.get("event")
    return event is not None and is_numeric(event) and bool(event.min() == 0 or (event == 1).all())
