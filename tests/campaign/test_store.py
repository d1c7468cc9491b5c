"""No acknowledged run is lost, and no file that we cannot read is changed."""

import multiprocessing
import os
import random
import resource
import shutil
import signal
import sqlite3
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from designs import DesignError, SequentialDesign, Space
from doebench.campaign import Campaign, store

FIXTURE = Path(__file__).parent / "fixtures" / "format-1.db"
# Forked workers start with everything imported, so a kill lands in the store's code and not in the imports.
FORK = multiprocessing.get_context("fork")
pytestmark = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")


def start(folder, method="sobol"):
    campaign = Campaign.create(folder / "c.db", SequentialDesign(Space.unit(2), method, 1))
    campaign.tell_runs([run.id for run in campaign.ask_runs(3)], [1, 2, 3])
    return campaign.path


def is_sound(path):
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]


def work(path, acknowledged, rounds):
    """Ask and tell two runs at a time, each with its id as its result."""
    campaign = Campaign(path)
    for _ in range(rounds):
        ids = [run.id for run in campaign.ask_runs(2)]
        campaign.tell_runs(ids, ids)
        acknowledged.send(ids)


def received(pipe):
    ids = []
    while pipe.poll():
        ids += pipe.recv()
    return ids


@pytest.mark.slow
def test_200_kills_lose_no_acknowledged_run(tmp_path):
    path, (ours, theirs), moments, acknowledged, torn = start(tmp_path), FORK.Pipe(), random.Random(0), [], 0
    for kill in range(200):
        worker = FORK.Process(target=work, args=(path, theirs, 10**6))
        began = time.monotonic()
        worker.start()
        try:
            # The first round sets the pace, so kills fall all over the next one on a machine of any speed.
            assert ours.poll(120)
            time.sleep(moments.uniform(0, time.monotonic() - began))
            # Half of the kills wait for a write to be under way.
            deadline = time.monotonic() + 5
            while kill % 2 and not os.path.exists(f"{path}-journal") and time.monotonic() < deadline:
                pass
        finally:
            worker.kill()
            worker.join()
        torn += os.path.exists(f"{path}-journal")
        acknowledged += received(ours)
        done = {run.id: run.outputs for run in Campaign(path).runs("done")}
        assert all(done[id_] == [id_] for id_ in acknowledged)
        assert len(done) % 2 == 1, "half of a tell was kept"
    assert len(acknowledged) >= 400 and torn and is_sound(path)


def fill_the_disk(path, limit, pipe):
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))
    with pytest.raises(DesignError, match=r"cannot be written.*Nothing was changed"):
        work(path, pipe, 10**4)


@pytest.mark.parametrize("spare", [-20_000, 0, 5_000, 30_000])
def test_a_write_that_finds_no_room_loses_nothing(spare, tmp_path):
    path, (ours, theirs) = start(tmp_path), FORK.Pipe()
    worker = FORK.Process(target=fill_the_disk, args=(path, path.stat().st_size + spare, theirs))
    worker.start()
    worker.join()
    assert worker.exitcode == 0
    assert [run.id for run in Campaign(path).runs("done")] == [1, 2, 3, *received(ours)]
    work(path, theirs, 1)
    assert is_sound(path)


def test_a_full_database_is_reported_and_keeps_its_runs(tmp_path, monkeypatch):
    path, connect = start(tmp_path), store._connect

    def with_no_room(*arguments):
        connection = connect(*arguments)
        connection.execute("PRAGMA max_page_count = 1")
        return connection

    monkeypatch.setattr(store, "_connect", with_no_room)
    with pytest.raises(DesignError, match="disk is full"):
        Campaign(path).ask(500)
    assert len(Campaign(path).runs()) == 3


def test_eight_processes_never_share_an_id_or_a_point(tmp_path):
    path, pipes = start(tmp_path, "mc-intersite-proj-th"), [FORK.Pipe() for _ in range(8)]
    workers = [FORK.Process(target=work, args=(path, theirs, 6)) for _, theirs in pipes]
    for step in (FORK.Process.start, FORK.Process.join):
        list(map(step, workers))
    assert sorted(id_ for ours, _ in pipes for id_ in received(ours)) == list(range(4, 100))
    runs = Campaign(path).runs("done")
    assert [run.outputs for run in runs] == [[run.id] for run in runs]
    assert np.array_equal(
        [run.unit for run in runs], SequentialDesign(Space.unit(2), "mc-intersite-proj-th", 1).ask(99)
    )


def test_format_1_opens_whole_and_carries_on(tmp_path):
    campaign = Campaign(shutil.copy(FIXTURE, tmp_path))
    assert (campaign.method_name, campaign.seed, campaign.model) == ("lola-voronoi", 7, "auto")
    assert (list(campaign.space.names), campaign.outputs) == (
        ["width", "rate", "bolts", "alloy", "load"],
        ["stress", "s11"],
    )
    assert campaign.counts() == {"done": 14, "pending": 2, "failed": 1, "cancelled": 1}
    for run in campaign.runs("done"):
        width, rate, bolts, alloy, load = run.inputs
        assert run.outputs == [load / width / bolts, complex(rate, len(alloy))]
        assert run.asked <= run.finished
    assert [run.id for run in campaign.ask_runs(2)] == [19, 20]


def newer(path):
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("PRAGMA user_version = 2")


def someone_elses(path):
    path.unlink()
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("CREATE TABLE runs (id)")


def edited(statement):
    def edit(path):
        with closing(sqlite3.connect(path)) as connection, connection:
            connection.execute(statement)

    return edit


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (newer, "format 2.*Upgrade"),
        (someone_elses, "not a doebench campaign"),
        (lambda path: path.write_bytes(b""), "not a doebench campaign"),
        (lambda path: path.write_text("x1,x2\n" * 500), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:9000]), "damaged"),
        (
            lambda path: path.write_bytes(path.read_bytes()[:4096] + b"\x07" * 9000 + path.read_bytes()[13096:]),
            "damaged",
        ),
        (edited("DELETE FROM settings WHERE key = 'seed'"), "damaged"),
        (edited("DROP TABLE runs"), "damaged"),
        (edited("UPDATE runs SET unit = '[0.5' WHERE id = 3"), "damaged"),
        (edited("UPDATE runs SET unit = '[0.5]' WHERE id = 3"), "damaged"),
        (edited("UPDATE runs SET outputs = '[\"high\", 1]' WHERE id = 3"), "damaged"),
    ],
)
def test_a_file_that_we_cannot_read_is_refused_and_left_untouched(spoil, message, tmp_path):
    path = Path(shutil.copy(FIXTURE, tmp_path))
    spoil(path)
    before = path.read_bytes()
    with pytest.raises(DesignError, match=message):
        Campaign(path).ask(1)
    assert path.read_bytes() == before and list(tmp_path.iterdir()) == [path]


def test_a_campaign_is_never_made_over_another_file(tmp_path):
    path = start(tmp_path)
    with pytest.raises(DesignError, match="already exists"):
        Campaign.create(path, SequentialDesign(Space.unit(3), "sobol", 1))
    assert len(Campaign(path).runs()) == 3
