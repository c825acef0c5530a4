"""`python -m hwgen` is the `hwgen` command."""

import sys

from hwgen.cli import main

if __name__ == "__main__":
    sys.exit(main())
