"""Print the project's requirements with each lower bound made exact, and the test tools."""

import tomllib
from pathlib import Path

settings = tomllib.loads(Path("pyproject.toml").read_text())
project = settings["project"]
for group in (project["dependencies"], *project["optional-dependencies"].values()):
    for requirement in group:
        print(requirement.replace(">=", "==", 1))
print(*settings["dependency-groups"]["test"], sep="\n")
