"""run_copasi.py FILE [TIME STEPS [ID FACTOR]]: prints JSON on the time course of SBML or an archive in COPASI.

An archive has the time course that its SED-ML sets up. It takes only the number of a condition to run.
With ID and FACTOR, that global parameter is first multiplied.
"""

import json
import sys
import zipfile

import COPASI
import libsbml

Message = COPASI.CCopasiMessage
ERROR_TYPES = (Message.ERROR, Message.EXCEPTION)


def drain_errors() -> list[str]:
    errors = []
    while Message.size():
        message = Message.getFirstMessage()
        if message.getType() in ERROR_TYPES:
            errors.append(message.getText())
    return errors


def amount_species(path: str) -> list[str]:
    """The species whose ids stand for amounts, which COPASI does not keep track of."""
    if path.endswith(".omex"):
        with zipfile.ZipFile(path) as archive:
            document = libsbml.readSBMLFromString(archive.read("reduced-model.xml").decode())
    else:
        document = libsbml.readSBMLFromFile(path)
    return [species.getId() for species in document.getModel().getListOfSpecies() if species.getHasOnlySubstanceUnits()]


def run(data: COPASI.CDataModel, names: list[str]) -> list[list[float]]:
    """The time course of the object with each common name."""
    task, output = data.getTask("Time-Course"), COPASI.CDataHandler()
    for name in names:
        output.addDuringName(COPASI.CRegisteredCommonName(name))
    if not (task.initializeRawWithOutputHandler(COPASI.CCopasiTask.OUTPUT_UI, output) and task.processRaw(True)):
        sys.exit(f"COPASI cannot simulate it: {drain_errors()}")
    task.restore()
    rows = [output.getNthRow(row) for row in range(output.getNumRowsDuring())]
    return [list(column) for column in zip(*rows, strict=True)]


def time_course(data: COPASI.CDataModel, amounts: list[str]) -> dict[str, list[float]]:
    """Each variable by SBML id, with what that id means in the model's formulas."""
    model, task = data.getModel(), data.getTask("Time-Course")
    for name, tolerance in (("Relative Tolerance", 1e-10), ("Absolute Tolerance", 1e-14)):
        setting = task.getMethod().getParameter(name)
        setting.setValue(min(tolerance, setting.getDblValue()))
    references = {"time": model.getValueReference()}
    references |= {each.getSBMLId(): each.getValueReference() for each in model.getModelValues()}
    references |= {each.getSBMLId(): each.getValueReference() for each in model.getCompartments()}
    references |= {each.getSBMLId(): each.getConcentrationReference() for each in model.getMetabolites()}
    places = {each.getSBMLId(): each.getCompartment().getSBMLId() for each in model.getMetabolites()}

    columns = run(data, [reference.getCN().getString() for reference in references.values()])
    curves = dict(zip(references, columns, strict=True))
    for name in amounts:
        curves[name] = [level * size for level, size in zip(curves[name], curves[places[name]], strict=True)]
    return curves


def plotted(data: COPASI.CDataModel) -> list[str]:
    plots = [data.getPlotSpecification(index) for index in range(data.getNumPlotSpecifications())]
    return [plot.getItem(index).getTitle() for plot in plots for index in range(plot.getNumPlotItems())]


def plot_curves(data: COPASI.CDataModel) -> list[list[float]]:
    """What the plots draw along their y axes."""
    plots = [data.getPlotSpecification(index) for index in range(data.getNumPlotSpecifications())]
    items = [plot.getItem(index) for plot in plots for index in range(plot.getNumPlotItems())]
    return run(data, [item.getChannels()[1].getString() for item in items]) if items else []


def scale(model: COPASI.CModel, sbml_id: str, factor: float) -> None:
    """Sets a value as COPASI's window and its scans do, so that initial assignments follow."""
    (parameter,) = (each for each in model.getModelValues() if each.getSBMLId() == sbml_id)
    parameter.setInitialValue(factor * parameter.getInitialValue())
    model.updateInitialValues(parameter.getInitialValueReference())


def main(path: str, *span: str) -> None:
    data = COPASI.CRootContainer.addDatamodel()
    drain_errors()
    if path.endswith(".omex"):
        options = COPASI.SedmlImportOptions(f"task_{span[0]}", f"model_{span[0]}") if span else None
        opened, span = data.openCombineArchive(path, None, True, options), ()
    else:
        opened = data.importSBML(path)
    errors = drain_errors()
    if not opened:
        sys.exit(f"COPASI cannot open it: {errors}")
    if span:
        problem = data.getTask("Time-Course").getProblem()
        problem.setDuration(float(span[0]))
        problem.setStepNumber(int(span[1]))
    if span[2:]:
        scale(data.getModel(), span[2], float(span[3]))
    laws = {each.getSBMLId(): each.getFunction().getObjectName() for each in data.getModel().getReactions()}
    curves = time_course(data, amount_species(path))
    report = {
        "errors": errors,
        "rate_laws": laws,
        "plotted": plotted(data),
        "drawn": plot_curves(data),
        "curves": curves,
    }
    json.dump(report, sys.stdout, allow_nan=False)


if __name__ == "__main__":
    main(*sys.argv[1:])
