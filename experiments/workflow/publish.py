"""Brings the published report and pages up to date with the studies' stored results, without their raw files.

Run `python -m experiments.workflow.publish results/paper` after a study's folder there has been replaced.
"""

import sys
from pathlib import Path

from designs.support.atomic import replacing
from experiments.engine.cells import Row
from experiments.report import build, paper_pages
from experiments.studies import PAPERS, STUDIES
from experiments.workflow import contents


def main(folder: Path) -> None:
    """Write the report and the tables beside it into this folder, and the verdicts into the README and the docs."""
    own_studies = [study for study in STUDIES if study not in PAPERS and (folder / study).is_dir()]
    studies = {study: _stored_exhibits(folder, study) for study in [*PAPERS, *own_studies]}
    build.main(folder, studies, stored_ranking=False, command=f"doebench reproduce --scale {folder.name} --study STUDY")
    for page, text in paper_pages.pages(folder):
        with replacing(page) as temporary:
            temporary.write_text(text, encoding="utf-8")


def _stored_exhibits(folder: Path, study: str) -> list[Row]:
    exhibits = [exhibit.as_data() for exhibit in contents.exhibits(study).values()]
    return [exhibit for exhibit in exhibits if (folder / study / exhibit["table"]).exists()]


if __name__ == "__main__":
    main(Path(sys.argv[1]))
