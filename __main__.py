"""`python -m facetensor`."""

from .cli.main import main

main()
