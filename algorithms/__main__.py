"""`python -m seisgis.algorithms` is the `seisgis` command."""

from ._command import main

raise SystemExit(main())
