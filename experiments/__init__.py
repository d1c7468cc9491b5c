"""All that runs things: studies, the workflow, the report and the command line."""

# Importing it makes old paths such as `experiments.campaign` forward.
import designs  # noqa: F401
