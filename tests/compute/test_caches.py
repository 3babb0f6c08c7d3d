"""All caches in memory share one budget."""

import numpy as np
import pytest

from compute import caches
from compute.caches import MB, Cache, trim_caches


@pytest.fixture(autouse=True)
def budget_of_32_mb(monkeypatch):
    monkeypatch.setenv("IMAGESCAPE_MEMORY_MB", "64")
    monkeypatch.setattr(caches, "_caches", set())
    monkeypatch.setattr(caches, "_tally", caches._Tally())


def block(megabytes):
    return np.zeros(megabytes * MB, np.uint8)


def test_what_was_used_longest_ago_goes_first_from_any_cache(monkeypatch):
    monkeypatch.setattr(caches, "SECONDS_IN_USE", 0)
    first, second = Cache(), Cache()
    first["a"], first["b"], second["c"] = block(8), block(8), block(8)
    first.get("a")
    second["d"] = block(8)
    assert (list(first.entries), list(second.entries)) == (["a"], ["c", "d"])


def test_what_values_share_counts_once():
    cache, shared = Cache(), block(20)
    for key in "abcde":
        cache[key] = [shared, block(1)]
    assert list(cache.entries) == list("abcde")


def test_the_two_latest_stay_however_large_but_only_while_they_are_in_use(monkeypatch):
    cache = Cache()
    for key in "abc":
        cache[key] = block(40)
    assert list(cache.entries) == ["b", "c"]
    monkeypatch.setattr(caches, "SECONDS_IN_USE", 0)
    trim_caches()
    assert not cache.entries


@pytest.mark.parametrize("seed", range(3))
def test_the_budget_holds_whatever_is_stored(seed):
    rng, all_caches = np.random.default_rng(seed), [Cache(8) for _ in range(3)]
    for _ in range(200):
        all_caches[rng.integers(3)][rng.integers(20)] = block(int(rng.integers(1, 5)))
        assert sum(value.nbytes for cache in all_caches for value, _ in cache.entries.values()) <= 32 * MB
