"""`python -m app` is the `maintopt` command."""

import sys

from app.cli import main

sys.exit(main())
