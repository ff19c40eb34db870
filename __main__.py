"""`python -m facetensor`."""

from .cli.supervisor import main

main()
