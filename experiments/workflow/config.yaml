# The defaults. Override them with --config KEY=VALUE or --configfile FILE; see docs/workflow.md.
scale: quick
studies: all
replicates_per_job: auto
plugins: []
out: results
reserved: false
