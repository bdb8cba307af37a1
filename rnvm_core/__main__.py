"""`python -m rnvm_core` is the `rnvm` command."""

import sys

from rnvm_core.cli import main

sys.exit(main())
