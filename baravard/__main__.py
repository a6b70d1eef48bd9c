"""`python -m baravard`."""

from baravard.cli import main

main()
