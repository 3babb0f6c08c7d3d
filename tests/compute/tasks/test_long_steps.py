"""Long layouts are bounded in number, shared, and given up when nobody waits."""

import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from typing import ClassVar

import numpy as np
import psutil
import pytest

from compute import parallel
from compute.errors import InputError
from compute.layouts.image_plots.montage import MontageView
from compute.layouts.plots import Plot, plot_or_progress
from compute.store import disk_cache
from compute.tasks import background, long_steps
from compute.tasks.background import Work
from compute.tasks.long_steps import in_turn, long_step
from tests.gated_step import CRASHING, FAULTY, gated


class Gate:
    def __init__(self, folder):
        self.folder = folder
        (folder / "started").touch()

    def open(self):
        (self.folder / "opened").touch()

    def _record(self, column):
        return [int(line.split()[column]) for line in (self.folder / "started").read_text().splitlines()]

    started = property(lambda self: self._record(0))
    processes = property(lambda self: self._record(1))


class GatedView(MontageView):
    gate: ClassVar[Gate]

    def place(self, collection):
        assert gated(str(self.gate.folder), self.columns).tolist() == list(range(self.columns))
        return super().place(collection)


@pytest.fixture
def gate(paint, index, monkeypatch, tmp_path):
    paint("a.png"), index()
    monkeypatch.setattr(long_steps, "AT_ONCE", 2)
    GatedView.gate = gate = Gate(tmp_path)
    yield gate
    gate.open()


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
    assert sorted(gate.started) == [1, 2] and (ask(1).done, ask(1).total) == (1, 4)
    assert sys.platform == "win32" or all(psutil.Process(own).nice() >= 10 for own in gate.processes)
    gate.open()
    until(lambda: isinstance(ask(3), Plot))
    assert sorted(gate.started) == [1, 2, 3]


def test_a_layout_stops_when_nobody_asks_and_starts_again_when_someone_does(gate, monkeypatch):
    until(lambda: ask(1).stage == "Working")
    with monkeypatch.context() as hasty:
        hasty.setattr(background, "SECONDS_UNASKED", 0)
        ask(1)
        until(lambda: not psutil.pid_exists(gate.processes[0]))
    gate.open()
    until(lambda: isinstance(ask(1), Plot))
    assert gate.started == [1, 1]


def test_a_layout_that_its_page_has_left_goes_on_for_another_who_needs_the_same_step(gate):
    left = until(lambda: (wait := ask(1)).stage == "Working" and wait)
    until(lambda: "same layout" in ask(1, sort="hue").stage and left.is_wanted_elsewhere())
    left._wanted_until, left.stage = -1e9, ""
    until(lambda: isinstance(ask(1, sort="hue"), Work) and left.stage == "Working")
    gate.open()
    until(lambda: isinstance(ask(1, sort="hue"), Plot))
    assert gate.started == [1]


@pytest.mark.parametrize(("number", "message"), [(FAULTY, "Unlucky"), (CRASHING, "“Starting” was stopped by")])
def test_a_fault_reaches_the_page_that_asks_later_and_the_next_layout_works(gate, number, message):
    until(lambda: ask(number).stage == "Working")
    gate.open()
    with pytest.raises(InputError, match=message):
        until(lambda: not ask(number))
    until(lambda: isinstance(ask(1), Plot))
    assert gate.started == [number, 1]


def test_a_process_serves_the_next_step_too_unless_it_has_died_and_ends_when_it_is_idle(gate, monkeypatch):
    gate.open()
    for number in (1, 2):
        until(lambda number=number: isinstance(ask(number), Plot))
    first = psutil.Process(gate.processes[0])
    first.kill()
    until(lambda: not first.is_running())
    monkeypatch.setattr(parallel, "SECONDS_IDLE", 0)
    until(lambda: isinstance(ask(3), Plot))
    assert gate.processes[0] == gate.processes[1] != gate.processes[2]
    parallel.end_idle_processes()
    until(lambda: not psutil.pid_exists(gate.processes[2]))


def test_a_step_ends_with_a_server_that_is_killed(gate, pytestconfig):
    script = f"""
from compute.tasks.background import in_background
from tests.gated_step import gated
in_background("step", lambda _: gated({str(gate.folder)!r}, 1)).result(60)"""
    with subprocess.Popen([sys.executable, "-c", script], cwd=pytestconfig.rootpath) as server:
        step = psutil.Process(until(lambda: gate.processes)[0])
        server.kill()
    until(lambda: has_ended(step))


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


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
    for path in (home / "cache/layouts").glob("*-*"):
        path.write_bytes(path.read_bytes()[:-3])
    assert first != with_noise(values)[0] == with_noise(values)[0]


def test_a_turn_within_a_turn_needs_no_second_place(monkeypatch):
    monkeypatch.setattr(long_steps, "AT_ONCE", 1)
    with in_turn("Outer"):
        assert len(with_noise(np.arange(4.0))) == 4


def test_a_result_is_not_used_after_any_code_has_changed(monkeypatch, tmp_path):
    package = tmp_path / "compute"
    (package / "store").mkdir(parents=True)
    monkeypatch.setattr(disk_cache, "__file__", str(package / "store/disk_cache.py"))
    monkeypatch.setattr(long_steps, "code_version", disk_cache.code_version.__wrapped__)
    results = []
    for source in ("RADIUS = 1", "RADIUS = 1", "RADIUS = 2"):
        (package / "neighbours.py").write_text(source)
        results.append(with_noise(np.arange(4.0))[0])
    assert results[0] == results[1] != results[2]
