from designs.stopping import *  # noqa: F403
