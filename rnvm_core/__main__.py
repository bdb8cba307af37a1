"""`python -m rnvm_core` is the `rnvm` command."""

import sys

from rnvm_core.cli import program

sys.exit(program())
