"""The workflow, run for real in a copy of the project."""

import os
import re
import shutil
import signal
import subprocess
import sys

import pandas as pd
import pytest
from browser import CHROMIUM, evaluate
from helpers import ROOT, installed

from experiments.analysis.verdicts import COLUMNS, TARGET, VERDICTS
from experiments.studies import STUDIES

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("workflow")]
EXAMPLE = "docs/examples/best_candidate.py"


def arguments(*settings, cores=2):
    options = ["--cores", str(cores), "--max-jobs-per-timespan", "200/2s"]
    return [sys.executable, "-m", "snakemake", *options, "--config", "scale=smoke", *settings]


def snakemake(project, *settings, cores=2):
    result = subprocess.run(arguments(*settings, cores=cores), cwd=project, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr[-3000:]
    return result.stdout + result.stderr


def methods_to_rerun(project):
    planned = snakemake(project, f"plugins={EXAMPLE}", "studies=crombecq2011", "--dry-run")
    return set(re.findall(r"output: \S+/raw/[\w-]+/([\w-]+)/d\d+/", planned))


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a project")
    for name in ("doebench", "designs", "testfunctions", "experiments", "docs", "profiles"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "Snakefile", folder)
    snakemake(folder, f"plugins={EXAMPLE}")
    return folder


def test_one_command_builds_claims_figures_and_the_report(project):
    results = project / "results" / "smoke"
    claims = pd.read_csv(results / "claims.csv")
    assert list(claims) == COLUMNS and claims.notna().all().all()
    own = pd.read_csv(results / "measurements.csv")
    assert {*claims["study"], *own["study"]} == set(STUDIES) and not {"leaderboard", "speed"} & set(claims["study"])
    assert (claims["cause"] != "does not apply").equals(claims["agreement"] == "disagrees")
    assert not claims.query("study == 'regions'")["counted"].any()
    assert pd.read_csv(results / "conclusions.csv").groupby("study").size().between(3, 6).tolist() == [True] * 5
    assert TARGET not in set(claims["source"]) and set(claims["verdict"]) <= set(VERDICTS)
    html = (results / "report.html").read_text(encoding="utf-8")
    assert html.count("data:image/png") == len(list(results.glob("*/figures/*.png"))) > 10
    assert "`" not in html and html.index('class="conclusion"') < html.index("The single claims")
    assert html.index("The single claims") < html.index('id="ranking"') < html.index('class="claims')
    assert not re.search(r'(src|href)="(https?:)?//', html)
    assert "Nothing to be done" in snakemake(project, f"plugins={EXAMPLE}")


EXPLORE = """
const board = document.querySelector('#ranking'), column = k => [...board.querySelectorAll('tbody tr:not([hidden])')].map(row => row.cells[k].textContent.trim());
const type = (field, text) => { field.value = text; field.dispatchEvent(new Event('input', {bubbles: true})) };
const found = {methods: column(1)}, runs = [...board.querySelectorAll('th button')].find(button => button.textContent.startsWith('Runs'));
runs.click(); runs.click();
found.runs = column(runs.parentElement.cellIndex).filter(Boolean).map(Number);
type(board.querySelector('.filter'), 'SFFLHD'); found.filtered = column(1);
type(board.querySelector('.filter'), ''); type(board.querySelector('.choice'), 'adaptive'); found.kinds = column(2);
found.broken = [...document.images].filter(image => !image.naturalWidth).length;
found.dead = [...document.querySelectorAll('a[href^="#"]')].filter(link => !document.getElementById(link.hash.slice(1))).length;
found.overflows = document.documentElement.scrollWidth > innerWidth;
return found;
"""


@pytest.mark.skipif(not CHROMIUM and not os.environ.get("CI"), reason="needs Chromium")
def test_the_leaderboard_sorts_and_filters_in_a_browser(project, tmp_path):
    found, errors = evaluate(project / "results/smoke/report.html", EXPLORE, tmp_path)
    assert (errors, found["broken"], found["dead"], found["overflows"]) == ([], 0, 0, False)
    assert {"best-candidate", "adaptive", "anytime"} <= set(found["methods"])
    assert len(found["runs"]) > 30 and found["runs"] == sorted(found["runs"], reverse=True)
    assert sorted(found["filtered"]) == ["rsfflhd", "sfflhd"] and set(found["kinds"]) == {"adaptive"}


def test_the_documented_example_joins_the_comparison(project):
    for example in (EXAMPLE, "docs/examples/steepest_gap.py"):
        assert (ROOT / example).read_text() in (ROOT / "docs" / "adding-a-method.md").read_text()
    table = pd.read_csv(project / "results/smoke/crombecq2011/tables/figure-11.csv").query("metric == 'intersite'")
    shares = table.set_index("method")["share_of_optimal"]
    assert shares["random"] < shares["best-candidate"] < shares["lhd-optimal"]


@pytest.mark.parametrize(
    ("file", "methods"),
    [
        ("designs/sequential/halton.py", {"halton"}),
        ("designs/sequential/sfflhd.py", {"sfflhd", "rsfflhd"}),
        ("designs/compiled/joseph.py", {"lhd-joseph"}),
        ("designs/parts/simplices.py", {"delaunay"}),
        (EXAMPLE, {"best-candidate"}),
        ("designs/metrics/energies.py", set()),
    ],
)
def test_an_edit_reruns_just_the_methods_that_use_the_file(project, file, methods):
    original = (project / file).read_text()
    try:
        (project / file).write_text(original + "\n# edited\n")
        assert methods_to_rerun(project) == methods
    finally:
        (project / file).write_text(original)


def test_a_file_in_the_tree_is_a_method_with_no_other_edit(project):
    added = project / "designs/sequential/in_tree.py"
    try:
        added.write_text((ROOT / EXAMPLE).read_text().replace("best-candidate", "in-tree"))
        assert methods_to_rerun(project) == {"in-tree"}
    finally:
        added.unlink()


def test_long_jobs_start_first(project):
    said = snakemake(project, "out=ordered", "studies=viana", cores=1)
    started = re.findall(r"output: ordered/smoke/viana/raw/([\w-]+)/", said)
    assert set(started[:4]) == {"times", "starts"} and len(started) > 6


def test_snakemakes_lint_is_clean_and_the_picture_has_every_rule(project):
    assert "good condition" in snakemake(project, "--lint")
    rules = re.findall(r"^rule (\w+):", "".join(file.read_text() for file in project.rglob("*.smk")), re.MULTILINE)
    drawn = re.findall(r">(\w+)</text>", (ROOT / "docs/rules.svg").read_text())
    assert sorted(drawn) == sorted([*rules, "all"])


def test_one_figure_runs_only_what_it_needs_and_equals_the_whole_runs(project, tmp_path):
    result = installed("reproduce", "--scale", "smoke", "--figure", "crombecq2011:13", cwd=tmp_path)
    assert (result.returncode, result.stdout) == (0, "results/smoke/crombecq2011/figures/figure-13.png\n"), (
        result.stderr
    )
    alone = tmp_path / "results/smoke/crombecq2011"
    whole = project / "results/smoke/crombecq2011"
    assert {file.name for file in alone.glob("[tf]*/*")} == {"figure-13.csv", "figure-13.png"}
    assert 0 < len(list(alone.rglob("*.gz"))) < len(list(whole.rglob("*.gz"))) / 2
    ours, all_rows = (pd.read_csv(folder / "tables/figure-13.csv") for folder in (alone, whole))
    pd.testing.assert_frame_equal(ours, all_rows.query("method != 'best-candidate'").reset_index(drop=True))


def test_the_first_command_ends_with_a_finding_and_says_that_its_ranking_is_stored(tmp_path):
    options = ["--scale", "smoke", "--study", "giunta", "--no-causes", "--stored-ranking"]
    result = installed("reproduce", *options, cwd=tmp_path)
    finding, ranking, report = result.stdout.splitlines()
    assert finding.startswith("Giunta") and "stored results" in ranking and report.endswith("results/smoke/report.html")
    assert len(result.stderr.splitlines()) < 12
    assert "stored" in (tmp_path / "results/smoke/report.html").read_text(encoding="utf-8")


def test_committed_results_do_not_count_as_done(project):
    ignore = shutil.ignore_patterns("raw", "logs")
    shutil.copytree(project / "results", project / "committed", ignore=ignore)
    assert "rule replicates" in snakemake(project, "out=committed", "studies=crombecq2011", "--dry-run")


# Added to a plug-in, this lets its first job finish, and holds its second until that is killed.
HOLD_THE_SECOND_JOB = """
import os, pathlib, signal, sys

if "FIRST_JOB" in os.environ and sys.argv[0].endswith("job.py"):
    first_job = pathlib.Path(os.environ["FIRST_JOB"])
    if not first_job.exists():
        first_job.write_text(sys.argv[1])
    if first_job.read_text() != sys.argv[1]:
        print("held", flush=True)
        signal.pause()
"""


def test_a_killed_run_resumes_to_the_same_tables_with_other_blocks_and_cores(project, tmp_path):
    (project / "held.py").write_text((ROOT / EXAMPLE).read_text() + HOLD_THE_SECOND_JOB)
    settings = ("studies=crombecq2011", "out=killed", "replicates_per_job=1", "plugins=held.py")
    whole = project / "results/smoke/crombecq2011"
    resumed = project / "killed/smoke/crombecq2011"
    shutil.copytree(whole / "raw", resumed / "raw")
    first_job = tmp_path / "first job"
    with subprocess.Popen(
        arguments(*settings, cores=1),
        cwd=project,
        env=os.environ | {"FIRST_JOB": str(first_job)},
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
        start_new_session=True,
    ) as run:
        # This reads lines until that one comes, or the run ends.
        assert "held\n" in run.stdout
        os.killpg(run.pid, signal.SIGKILL)
    assert (project / first_job.read_text()).exists() and not (resumed / "claims.csv").exists()
    snakemake(project, *settings, cores=3)
    for table in whole.rglob("*.csv"):
        assert table.read_bytes() == (resumed / table.relative_to(whole)).read_bytes()


def test_every_file_in_the_docs_index_is_built(project):
    files = re.findall(r"`(\w+/(?:figures|tables)/\S+)`", (ROOT / "docs/studies/index.md").read_text(encoding="utf-8"))
    assert len(files) > 90
    assert [file for file in files if not (project / "results/smoke" / file).exists()] == []
