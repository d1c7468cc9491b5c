"""`python -m doebench` is the `doebench` command."""

import os
import sys

from doebench.installation import ROOT

# Like the command, it imports nothing from the current folder.
if not sys.flags.safe_path and sys.path[0] == os.getcwd() != str(ROOT):
    del sys.path[0]

if __name__ == "__main__":
    from doebench.cli.main import main

    main()
