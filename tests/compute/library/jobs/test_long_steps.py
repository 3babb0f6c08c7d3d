"""Long layouts are bounded in number, shared, and given up when nobody waits."""

import os
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from typing import ClassVar

import numpy as np
import pytest

from compute import waiting
from compute.errors import InputError
from compute.layouts.background import plot_or_progress
from compute.layouts.image_plots.montage import MontageView
from compute.layouts.plots import Plot
from compute.library.jobs import long_steps
from compute.library.jobs.long_steps import in_turn, long_step
from compute.waiting import Wait, checkpoint


class Gate:
    """A step that works until it is let through, and keeps a record."""

    def __init__(self):
        self.opened, self.started, self.ended, self.niceness = threading.Event(), [], [], None

    def work(self, number):
        self.started.append(number)
        self.niceness = os.getpriority(os.PRIO_PROCESS, 0) if sys.platform == "linux" else 10
        try:
            while not self.opened.wait(0.01):
                checkpoint("Working", 0.25)
        finally:
            self.ended.append(number)
        if number == 13:
            raise InputError("Unlucky.")
        return np.arange(number)


@long_step("Starting", lambda _: True)
def gated(number):
    return GatedView.gate.work(number)


class GatedView(MontageView):
    gate: ClassVar[Gate]

    def place(self, collection):
        gated(self.columns)
        return super().place(collection)


@pytest.fixture
def gate(paint, index, monkeypatch):
    paint("a.png"), index()
    monkeypatch.setattr(long_steps, "AT_ONCE", 2)
    GatedView.gate = gate = Gate()
    yield gate
    gate.opened.set()


def ask(columns, *, is_new=False, **options):
    return plot_or_progress(
        GatedView(collection="test", columns=columns, **options), run=None, seconds=0.02, is_new=is_new
    )


def until(condition):
    deadline = time.monotonic() + 30
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


def test_a_third_layout_waits_for_its_turn_and_each_says_how_far_it_is(gate):
    until(lambda: [ask(n).stage for n in (1, 2)] == ["Working"] * 2)
    until(lambda: [ask(n).stage for n in (1, 2, 3)][2] == "Waiting for other layouts to finish")
    assert sorted(gate.started) == [1, 2] and ask(1).share == 0.25 and gate.niceness >= 10
    gate.opened.set()
    until(lambda: isinstance(ask(3), Plot))
    assert sorted(gate.started) == [1, 2, 3]


def test_a_layout_stops_when_nobody_asks_and_starts_again_when_someone_does(gate, monkeypatch):
    until(lambda: ask(1).stage == "Working")
    with monkeypatch.context() as hasty:
        hasty.setattr(waiting, "SECONDS_UNASKED", 0)
        until(lambda: gate.ended)
    gate.opened.set()
    until(lambda: isinstance(ask(1), Plot))
    assert gate.started == [1, 1]


def test_a_layout_that_its_page_has_left_goes_on_for_another_who_needs_the_same_step(gate):
    left = until(lambda: (wait := ask(1)).stage == "Working" and wait)
    until(lambda: "same layout" in ask(1, sort="hue").stage and left.is_wanted_elsewhere())
    left._asked, left.stage = -1e9, ""
    until(lambda: isinstance(ask(1, sort="hue"), Wait) and left.stage == "Working")
    gate.opened.set()
    until(lambda: isinstance(ask(1, sort="hue"), Plot))
    assert gate.started == [1]


def test_a_fault_reaches_the_page_that_asks_later(gate):
    until(lambda: ask(13).stage == "Working")
    gate.opened.set()
    with pytest.raises(InputError, match="Unlucky"):
        until(lambda: not ask(13))
    assert gate.started == [13]


@long_step("Drawing lots", lambda values: len(values) > 2)
def with_noise(values, *, scale=1):
    return values + scale * np.random.default_rng().random()


def test_a_result_is_kept_by_its_arguments_and_only_if_it_took_long(home):
    values = np.arange(4.0)
    with ThreadPoolExecutor(4) as threads:
        first, *others = threads.map(lambda _: with_noise(values.copy())[0], range(4))
    assert others == [first] * 3
    unlike = [with_noise(values, scale=2), with_noise(values.astype(np.float32)), with_noise(values.reshape(4, 1))]
    assert first not in [own.flat[0] for own in unlike]
    assert with_noise(values[:2])[0] != with_noise(values[:2])[0]
    for path in (home / "cache/layouts").glob("*.npy"):
        path.write_bytes(path.read_bytes()[:-3])
    assert first != with_noise(values)[0] == with_noise(values)[0]


def test_a_turn_within_a_turn_needs_no_second_place(monkeypatch):
    monkeypatch.setattr(long_steps, "AT_ONCE", 1)
    with in_turn("Outer"):
        assert len(with_noise(np.arange(4.0))) == 4
