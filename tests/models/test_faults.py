from itertools import groupby
from statistics import fmean

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reportgen.models import faults

RECORDS = st.lists(st.tuples(st.sampled_from([1.0, 2.5, np.nan]), st.booleans()), max_size=25)


def arrays(records):
    return np.array([value for value, _ in records], dtype=float), np.array([mark for _, mark in records], dtype=bool)


def by_run(records, key, measure):
    runs = [list(run) for _, run in groupby(records, key)]
    return [measure(run) for run in runs for _ in run]


@given(RECORDS)
def test_run_lengths_equal_a_plain_count_that_skips_gaps(records):
    values, marks = arrays(records)
    present = ~np.isnan(values)
    known = [record for record in records if not np.isnan(record[0])]
    for lengths, key, measure in (
        (faults.repeat_lengths(values), 0, len),
        (faults.repeat_lengths(values, marks), 0, lambda run: sum(mark for _, mark in run)),
        (faults.run_lengths(marks, present), 1, lambda run: len(run) * run[0][1]),
    ):
        assert lengths[present].tolist() == by_run(known, lambda record, key=key: record[key], measure)
        assert not lengths[~present].any()


@given(RECORDS)
def test_run_means_leave_out_missing_values(records):
    values, marks = arrays(records)
    means = by_run(records, lambda record: record[1], lambda run: fmean([v for v, _ in run if v > 0] or [np.nan]))
    assert faults.run_means(marks, values).tolist() == pytest.approx(means, nan_ok=True)
