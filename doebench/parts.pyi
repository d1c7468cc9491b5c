from designs.parts import *  # noqa: F403
