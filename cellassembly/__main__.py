"""``python -m cellassembly``."""

import sys

from cellassembly.cli import main

if __name__ == "__main__":
    sys.exit(main())
