"""Driving a simulator."""

import signal
import subprocess
import threading

import numpy as np
import pytest
from helpers import command, doebench, environment, script, wait_for

from designs import DesignError, SequentialDesign, Space
from designs.space.inputs import Choice, Continuous
from doebench.campaign import Campaign, Command, PythonFunction, Stop, run
from doebench.campaign.model import Model


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def start(space=None, model="kriging"):
    return Campaign.create("c.db", SequentialDesign(space or Space.unit(2), "sobol", 1), model)


def smooth(x1, x2):
    return np.sin(5 * x1) + x1 * np.cos(4 * x2)


def test_a_target_that_is_said_to_be_met_is_met():
    campaign, test = start(model="auto"), np.random.default_rng(0).random((2000, 2))
    assert run(campaign, smooth, Stop(target=0.01, max_runs=200)).reason == "target"
    mean, _ = Model(campaign).predict(test)
    assert np.sqrt(np.mean((mean[:, 0] - smooth(*test.T)) ** 2)) <= 0.015
    runs = len(campaign.runs())
    assert run(campaign, smooth, Stop(target=0.01)).reason == "target" and len(campaign.runs()) == runs


@pytest.mark.parametrize("rule", ["rimse", "cv"])
def test_duans_rules_stop_on_noise(rule):
    noise = np.random.default_rng(0)
    assert run(start(), lambda x: x[0] + noise.normal(), Stop(rule=rule, max_runs=300)).reason == rule


def test_budgets_stop_and_say_so():
    campaign = start()
    assert run(campaign, smooth, Stop(max_runs=7), jobs=3).reason == "max-runs"
    assert campaign.counts()["done"] == len(campaign.runs()) == 7
    assert run(campaign, smooth, Stop(max_seconds=1e-9)).reason == "max-time"


def test_a_free_slot_is_refilled_while_a_slow_run_goes_on():
    calls, released = [], threading.Event()

    def first_is_slow(x):
        calls.append(x)
        if len(calls) == 1:
            assert released.wait(60)
        if len(calls) == 4:
            released.set()
        return 1.0

    campaign = start()
    run(campaign, first_is_slow, Stop(max_runs=4), jobs=2)
    assert campaign.counts()["done"] == 4


def test_values_reach_the_program_as_single_arguments(tmp_path):
    texts = ["a b; touch gone", "$(touch gone) 'c\""]
    campaign = start(Space([Choice("kind", texts), Continuous("x", 0, 1)], outputs=["size", "z"]))
    simulator = script("print('working'); print(len(sys.argv[1]), complex(1, float(sys.argv[2])))", "{kind} {x}")
    run(campaign, simulator, Stop(max_runs=4))
    assert [each.outputs for each in campaign.runs()] == [
        [len(k), complex(1, x)] for k, x in (r.inputs for r in campaign.runs())
    ]
    assert not list(tmp_path.rglob("gone"))
    assert (tmp_path / "c.db.runs/000004/stdout.txt").read_text().startswith("working")


def test_a_crash_is_retried_and_a_hang_is_ended(tmp_path):
    campaign = start()
    text = "if sys.argv[3] == '2': time.sleep(600)\nif not os.path.exists('tried'): open('tried', 'w'); sys.exit(3)\nopen('y.txt', 'w').write('4')"
    run(campaign, Command(script(text), timeout=2, output_file="y.txt"), Stop(max_runs=3), jobs=3, retries=1)
    assert [(each.status, each.outputs) for each in campaign.runs()] == [("done", [4]), ("failed", []), ("done", [4])]
    assert "time limit" in campaign.runs("failed")[0].note


def test_a_function_in_a_file_runs_in_its_own_process():
    script("def f(x1, x2): return {'y': x1 + x2}")
    campaign = start()
    run(campaign, PythonFunction.in_process("sim.py:f"), Stop(max_runs=2), jobs=2)
    assert [each.outputs for each in campaign.runs()] == [[sum(each.inputs)] for each in campaign.runs()]


def test_a_simulator_that_never_works_stops_early_and_costs_no_point():
    campaign = start()
    result = doebench("run", "c.db", "--command", script("sys.exit('no licence')"), "--max-runs", 100)
    assert result.returncode == 1 and "no licence" in result.stderr and len(campaign.runs()) == 5
    run(campaign, script("print(1)"), Stop(max_runs=5))
    assert campaign.counts()["done"] == len(campaign.runs()) == 5


@pytest.mark.slow
@pytest.mark.parametrize(("how", "starts"), [(signal.SIGKILL, [1, 2, 3, 4]), (signal.SIGINT, [1, 2, 3, 3, 4])])
def test_after_a_kill_the_same_command_carries_on_and_repeats_no_finished_run(how, starts, tmp_path):
    campaign, log = start(), tmp_path / "starts"
    text = "print(sys.argv[3], file=open('../../starts', 'a'), flush=True)\nwhile sys.argv[3] == '3' and not os.path.exists('../../go'): time.sleep(0.02)\nprint(sys.argv[3])"
    arguments = ["run", "c.db", "--command", script(text), "--max-runs", 4]
    with subprocess.Popen(
        command(*arguments),
        env=environment(),
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        wait_for(lambda: log.exists() and "3" in log.read_text())
        with pytest.raises(DesignError, match="Another `doebench run`"):
            run(campaign, smooth, Stop(max_runs=4))
        process.send_signal(how)
    assert campaign.counts()["done"] == 2
    (tmp_path / "go").touch()
    assert doebench(*arguments).returncode == 0
    assert [each.outputs for each in campaign.runs()] == [[1], [2], [3], [4]]
    assert list(map(int, log.read_text().split())) == starts


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("no-such-program {x1}", "not found"),
        ("echo {x1} > y", "No shell"),
        ("echo {x3}", "x3"),
        ("echo '{x1}", "split"),
    ],
)
def test_a_command_that_cannot_work_costs_no_run(words, message):
    campaign = start()
    with pytest.raises(DesignError, match=message):
        run(campaign, words, Stop(max_runs=3))
    assert campaign.runs() == []
