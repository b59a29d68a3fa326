"""python -m msic.experiments is the `msic` command."""

import sys

from .cli import main

if __name__ == "__main__":
    sys.exit(main())
