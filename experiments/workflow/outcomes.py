"""What the commands say of a run: beforehand how much work it is, and afterwards what it found."""

import os
from pathlib import Path

import pandas as pd

from designs.support.errors import counted, listed
from experiments.analysis.tidy import read_table, where
from experiments.engine.study import costs, tidy_scores
from experiments.engine.study.definition import Part
from experiments.report import findings, study_page
from experiments.studies import PAPERS
from experiments.workflow import raw, raw_jobs
from experiments.workflow.plan import Plan
from experiments.workflow.raw_jobs import RawJob
from experiments.workflow.run_progress import SECONDS_OF_A_JOB, in_words, pending

# Snakemake and the fork server take about this long to start.
_SECONDS_TO_START = 8


def forecast(plan: Plan, cores: int) -> list[str]:
    """Return sentences on a user's study: its size, how many of its jobs have yet to run, and how long they take."""
    [study_plan] = plan.studies.values()
    study = study_plan.definition
    all_jobs = study_plan.raw_jobs_for()
    jobs = pending(all_jobs)
    counts = [(len(study.methods), "method"), (len(study.functions), "function"), (len(study.models), "model")]
    counts += [(len(study.sizes), "size"), (len(study.metrics), "metric")]
    sentences = [f"The study {study.name} has {', '.join(counted(*count) for count in counts if count[0])}."]
    sentences += [f"Note: {note}" for note in plan.notes()]
    if not jobs:
        return [*sentences, f"0 jobs would make or score points: all {2 * len(all_jobs)} are done."]
    estimates = [_seconds_of(job) for job in jobs]
    seconds = [seconds + SECONDS_OF_A_JOB for seconds, _ in estimates]
    figures_and_tables = SECONDS_OF_A_JOB * len(study_plan.shown_files())
    wall_seconds = _SECONDS_TO_START + max((sum(seconds) + figures_and_tables) / cores, *seconds)
    done = 2 * len(all_jobs) - len(jobs)
    sentences.append(
        f"{counted(len(jobs), 'job')} would make and score the points{f', and {done} are done' if done else ''}. "
        f"With the figures, that takes about {in_words(wall_seconds)} on {counted(cores, 'core')}."
    )
    guessed = list(dict.fromkeys(label for _, labels in estimates for label in labels))
    if guessed:
        sentences.append(
            f"That is a guess for {listed(guessed, most=3)}, which it takes to be as quick as a typical built-in one. "
            "Once you have run a replicate, the measured time counts."
        )
    return sentences


def _seconds_of(job: RawJob) -> tuple[float, list[str]]:
    """Return a job's time, by earlier jobs of its part if there are any, and the labels whose times are guessed."""
    seconds = 0.0
    replicates = 0
    for earlier in raw_jobs.blocks_in(job.path.parent):
        header = raw.header_of(job.path.with_name(raw_jobs.file_name(earlier)))
        if header and header.stamp == job.stamp:
            seconds += header.seconds
            replicates += len(earlier)
    if replicates:
        return seconds / replicates * len(job.settings["replicates"]), []
    return job.seconds, costs.unmeasured(Part.from_data(job.settings["part"]))


def of_users_study(plan: Plan) -> list[str]:
    """Return the findings of a user's study that has run, what failed, and where its report is."""
    [study_plan] = plan.studies.values()
    exhibits = [exhibit.as_data() for exhibit in study_plan.exhibits.values()]
    sentences = study_page.findings(study_plan.folder, exhibits)
    sentences += tidy_scores.failure_sentences(tidy_scores.read(study_plan.folder / "scores.csv"))
    return [*sentences, f"The report is {shortest(plan.config.report)}, with scores.csv beside it."]


def of_our_studies(plan: Plan) -> list[str]:
    """Return each paper's finding in a sentence, the ranking's, and where the report is."""
    folder = plan.config.folder
    claims = pd.read_csv(folder / "claims.csv")
    papers = [study for study in plan.config.studies if study in PAPERS]
    sentences = [findings.in_a_sentence(study, where(claims, study=study)) for study in papers]
    if plan.config.stored_ranking:
        best = read_table(folder / "stored-ranking.csv").dropna(subset="rank").iloc[0]
        sentences.append(
            f"The ranking is drawn from stored results, not from this run: {best['method']} is first, "
            f"with {best['over_sobol']:.2f} of the runs that Sobol's points need."
        )
    return [*sentences, f"The report is {shortest(plan.config.report)}"]


def shortest(path: Path) -> str:
    """Return a path from the current folder, if it lies below that."""
    return os.path.relpath(path) if path.absolute().is_relative_to(Path.cwd()) else str(path)
