"""validate.py FILE [units]: prints the errors that libSBML finds in an SBML file, as a JSON list.

With `units`, it prints the warnings about units instead.
"""

import json
import sys

import libsbml

SUBSTANCE_UNITS = 20608


def is_error(finding: libsbml.SBMLError) -> bool:
    return bool(finding.getSeverity() >= libsbml.LIBSBML_SEV_ERROR)


def is_about_units(finding: libsbml.SBMLError) -> bool:
    is_imbalance = finding.getCategory() == libsbml.LIBSBML_CAT_UNITS_CONSISTENCY
    return bool(is_imbalance or finding.getErrorId() == SUBSTANCE_UNITS)


def findings(path: str, topic: str = "errors") -> list[str]:
    document = libsbml.readSBMLFromFile(path)
    document.checkConsistency()
    found = [document.getError(index) for index in range(document.getNumErrors())]
    wanted = filter(is_about_units if topic == "units" else is_error, found)
    return [f"line {each.getLine()}: {each.getErrorId()} {each.getMessage()}" for each in wanted]


if __name__ == "__main__":
    json.dump(findings(*sys.argv[1:]), sys.stdout)
