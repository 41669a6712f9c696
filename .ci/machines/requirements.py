"""Prints what the build and the tests need. With --oldest, every floor becomes an exact version."""

import sys
import tomllib
from pathlib import Path

settings = tomllib.loads(Path("pyproject.toml").read_text())
project = settings["project"]
requirements = [
    *settings["build-system"]["requires"],
    *project["dependencies"],
    *project["optional-dependencies"]["dev"],
    *project["optional-dependencies"]["docs"],
]
for requirement in requirements:
    print(requirement.replace(">=", "==") if "--oldest" in sys.argv else requirement)
