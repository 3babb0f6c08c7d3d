import numpy as np

from compute.caches import MB, SizedCache


def test_what_values_share_counts_once_and_the_least_used_go_first():
    cache, shared = SizedCache(10 * MB), np.zeros(6 * MB, np.uint8)
    for key in "abc":
        cache[key] = [shared, np.zeros(MB, np.uint8)]
    cache.get("a")
    cache["d"] = [shared, np.zeros(MB, np.uint8)]
    assert list(cache) == ["c", "a", "d"]


def test_the_two_latest_stay_however_large():
    cache = SizedCache(MB)
    for key in "abc":
        cache[key] = np.zeros(2 * MB, np.uint8)
    assert list(cache) == ["b", "c"]
