"""validate.py FILE: prints the errors that libSBML finds in an SBML file, as a JSON list."""

import json
import sys

import libsbml


def errors(path: str) -> list[str]:
    document = libsbml.readSBMLFromFile(path)
    document.checkConsistency()
    findings = [document.getError(index) for index in range(document.getNumErrors())]
    serious = [finding for finding in findings if finding.getSeverity() >= libsbml.LIBSBML_SEV_ERROR]
    return [f"line {error.getLine()}: {error.getErrorId()} {error.getMessage()}" for error in serious]


if __name__ == "__main__":
    json.dump(errors(sys.argv[1]), sys.stdout)
