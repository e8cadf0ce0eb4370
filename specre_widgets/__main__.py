"""``python -m specre_widgets`` is the ``specre`` command."""

import sys

from ._cli import main

if __name__ == "__main__":
    sys.exit(main())
