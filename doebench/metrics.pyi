from designs.metrics import *  # noqa: F403
