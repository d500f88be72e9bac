"""Keys of a dict of classes, and thresholds on arrays of each precision."""

import numpy as np
import pytest

from model import InputError, read_landscape

CODES = np.array([[41, 71], [81, 90]])


def strata(values, classes):
    return read_landscape(values, classes=classes).strata.T[::-1].tolist()


@pytest.mark.parametrize("key", [(41, 90, 95), frozenset({41, 90}), range(41, 91, 49)])
def test_a_group_that_is_no_pair_lists_codes(key):
    assert strata(CODES, {key: "good", (71,): "bad", range(80, 90): "medium"}) == [[3, 1], [2, 3]]
    with pytest.raises(InputError, match="71, 81"):
        strata(CODES, {key: "good"})


def test_a_pair_is_a_range_and_says_so(caplog):
    assert strata(CODES, {(41, 81): "good", (90, 91, 92): "bad"}) == [[3, 3], [3, 1]]
    assert "(41, 81) means every value from 41 to 81" in caplog.text


@pytest.mark.parametrize("key", [(), range(0), range(10**9)])
def test_a_key_with_no_codes_or_too_many_is_refused(key):
    with pytest.raises(InputError, match="must hold from 1 to"):
        strata(CODES, {key: "good"})


@pytest.mark.parametrize("kind", ["f2", ">f2", "f4", "f8"])
def test_a_value_meets_its_own_threshold_in_every_precision(kind):
    values = np.array([[0.1, 0.2, 0.7, np.nan]], kind)
    assert strata(values, (0.2, 0.7)) == [[1, 2, 3, 0]]
    assert strata(values, {0.1: "bad", 0.2: "medium", 0.7: "good"}) == [[1, 2, 3, 0]]
    assert strata(np.array([[4112]], kind), {4112: "good"}) == [[3]]
