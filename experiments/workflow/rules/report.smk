# One page that shows it all: of our studies, or of a user's.
BESIDE_THE_REPORT = (
    ["references.bib", "provenance.json"] if CONFIG.study else ["conclusions.csv", "claims.csv", "measurements.csv"]
)


rule stored_ranking:
    """Rank the methods by the leaderboard's stored errors."""
    localrule: True
    input:
        JOBS.inputs("stored_ranking"),
    output:
        table=OUT / "stored-ranking.csv",
        figure=OUT / "stored-ranking.png",
    log:
        OUT / "logs/stored_ranking.log",
    params:
        code=JOBS.code("stored_ranking"),
        settings=JOBS.settings("stored_ranking"),
        python=JOBS.python,
    conda:
        ENVIRONMENT
    shell:
        RUN_THE_JOB


rule report:
    """Write the report, and the files that go beside it."""
    localrule: True
    input:
        JOBS.inputs("report"),
    output:
        CONFIG.report,
        [CONFIG.report.with_name(name) for name in BESIDE_THE_REPORT],
    log:
        CONFIG.report.parent / "logs/report.log",
    params:
        code=JOBS.code("report"),
        settings=JOBS.settings("report"),
        python=JOBS.python,
    conda:
        ENVIRONMENT
    shell:
        RUN_THE_JOB
