"""``python -m luxpy_unc`` is the `luxpy-unc` command, for when that is not on the path."""

import sys

from _luxpy_unc_command import main

if __name__ == "__main__":
    sys.exit(main())
