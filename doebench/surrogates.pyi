from designs.surrogates import *  # noqa: F403
