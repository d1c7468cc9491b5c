import json

from helpers import ROOT, doebench, refused

from designs import registry
from experiments import regression

BASELINE = ROOT / "results" / "baseline.json"


def moved(name, **options):
    baseline = {name: regression.read_baseline(BASELINE)[name]}
    return [
        str(d) for d in regression.drifts(baseline, {name: regression.measure_method(registry.build(name, options))})
    ]


def test_a_degraded_method_is_named_with_what_moved():
    assert not moved("mc-intersite-proj-th")
    assert any(
        line.startswith("mc-intersite-proj-th: intersite at 64×3") for line in moved("mc-intersite-proj-th", k=2)
    )
    assert moved("optimizer-intersite", alpha=0.4999)


def test_other_random_numbers_stay_within_the_tolerance(monkeypatch):
    """As on a processor that rounds differently."""
    original = regression.seed_from
    monkeypatch.setattr(regression, "seed_from", lambda *names: original("elsewhere", *names))
    for name in ("esea", "mc-intersite-proj-th", "lhs", "sfflhd"):
        assert not moved(name)


def test_the_command_fails_on_drift_and_accepts_on_request(tmp_path):
    stored, path = json.loads(BASELINE.read_text(encoding="utf-8")), tmp_path / "baseline.json"
    stored["factorial"]["intersite at 64×2"][0] *= 1 + 1e-6
    path.write_text(json.dumps(stored))
    failed = doebench("check", "factorial", "--baseline", path)
    assert failed.returncode == 1 and "factorial: intersite at 64×2" in failed.stderr
    assert doebench("check", "factorial", "--baseline", path, "--accept").returncode == 0
    assert doebench("check", "factorial", "--baseline", path).returncode == 0
    assert json.loads(path.read_text(encoding="utf-8")).keys() == stored.keys()
    refused(doebench("check", "--baseline", tmp_path / "none.json"), "no baseline")


def test_the_values_do_not_depend_on_the_cores_and_progress_shows_without_a_terminal():
    chosen = ["lhs", "sobol", "giunta"]
    assert dict(regression.measure_all(chosen, 2)) == dict(regression.measure_all(chosen, 1))
    assert "[2/2]" in doebench("check", "factorial", "halton").stderr
