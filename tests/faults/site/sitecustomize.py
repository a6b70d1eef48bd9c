"""Adds the family `trial` to the catalogue of any process that has this folder on its path."""

from pathlib import Path

import services.models

services.models.__path__.append(str(Path(__file__).parent))
