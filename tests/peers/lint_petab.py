"""lint_petab.py FILE: prints what the `petab` library's linter rejects in a problem, as a JSON list."""

import json
import logging
import logging.handlers
import sys

import petab.v1
import petab.v2
import petab.v2.lint
from petab.versions import get_major_version


def of_version_1(path: str) -> list[str]:
    log = logging.handlers.BufferingHandler(sys.maxsize)
    log.setLevel(logging.ERROR)
    logging.getLogger("petab").addHandler(log)
    petab.v1.yaml.validate(path)
    is_rejected = petab.v1.lint_problem(petab.v1.Problem.from_yaml(path))
    return ["rejected", *(record.getMessage() for record in log.buffer)] if is_rejected else []


def of_version_2(path: str) -> list[str]:
    issues = petab.v2.lint.lint_problem(petab.v2.Problem.from_yaml(path))
    return [str(issue) for issue in issues if issue.level >= petab.v2.lint.ValidationIssueSeverity.ERROR]


def findings(path: str) -> list[str]:
    return of_version_1(path) if get_major_version(path) == 1 else of_version_2(path)


if __name__ == "__main__":
    json.dump(findings(sys.argv[1]), sys.stdout)
