//! A small problem in each version, in memory.

use phibar_model::{Expr, Model, Rule, Symbol};
use phibar_petab::{Error, Problem};

const MODEL: &str = "
    convert: A -> B; k * dose * A
    A = a0, a0 = 2, k = 1, dose = 1, unused = 7
    total := A + B";

#[derive(Clone)]
pub struct Files(pub Vec<(String, Vec<u8>)>);

impl Files {
    pub fn first() -> Self {
        let yaml = "format_version: 1\nparameter_file: parameters.tsv\nproblems:\n\
            - sbml_files: [model.xml]\n  condition_files: [conditions.tsv]\n  \
            observable_files: [observables.tsv]\n  measurement_files: [measurements.tsv]\n";
        Self(vec![("problem.yaml".to_owned(), yaml.into())])
            .model(MODEL)
            .table("parameters", "
                parameterId|parameterScale|lowerBound|upperBound|nominalValue|estimate|objectivePriorType|objectivePriorParameters
                k|log10|1E-3|10|0.50|1|normal|1;2
                s1|log|0.1|10|2|1||
                s2|lin|0|10|3|1||
                offset|lin|||0.25|0||
                sd|log10|0.01|1|0.1|1||")
            .table("conditions", "
                conditionId|conditionName|dose|A
                rest|At rest|0|NaN
                high|High|4.0|offset")
            .table("observables", "
                observableId|observableFormula|noiseFormula|observableTransformation|noiseDistribution
                b|observableParameter1_b+observableParameter2_b*B|noiseParameter1_b|log10|laplace
                all|total|noiseParameter1_all * 2||
                spare|unused * A|1||")
            .table("measurements", "
                observableId|preequilibrationConditionId|simulationConditionId|time|measurement|observableParameters|noiseParameters|datasetId
                b|rest|high|1|0.7|offset;s1|sd|one
                b||high|inf|0.9|offset;s2|sd|two
                all||high|2|2.1||0.30|two")
    }

    pub fn second() -> Self {
        let yaml = "format_version: 2.0.0\nid: small\nmodel_files:\n  m: {language: sbml, location: model.xml}\n\
            parameter_files: [parameters.tsv]\ncondition_files: [conditions.tsv]\n\
            experiment_files: [experiments.tsv]\nobservable_files: [observables.tsv]\n\
            measurement_files: [measurements.tsv]\n";
        Self(vec![("problem.yaml".to_owned(), yaml.into())])
            .model(MODEL)
            .table("parameters", "
                parameterId|lowerBound|upperBound|nominalValue|estimate
                k|0.001|10|0.5|true
                s1|0|inf|2|true
                sd|||0.1|false")
            .table("conditions", "
                conditionId|targetId|targetValue
                high|dose|2*s1
                bolus|A|A + 1
                wash|B|0")
            .table("experiments", "
                experimentId|time|conditionId
                pulse|5|bolus
                pulse|-inf|high
                pulse|0|
                pulse|5|wash")
            .table("observables", "
                observableId|observableFormula|observablePlaceholders|noiseFormula|noisePlaceholders|noiseDistribution
                b|scale * B|scale|width * b|width|log-normal")
            .table("measurements", "
                observableId|experimentId|time|measurement|observableParameters|noiseParameters
                b|pulse|6|0.7|s1|sd
                b||1|0.9|1.5|sd")
    }

    pub fn with(mut self, name: &str, bytes: impl Into<Vec<u8>>) -> Self {
        self.0.retain(|(own, _)| own != name);
        self.0.push((name.to_owned(), bytes.into()));
        self
    }

    pub fn model(self, notation: &str) -> Self {
        self.with(
            "model.xml",
            phibar_sbml::write(&notation.parse().unwrap(), None),
        )
    }

    pub fn table(self, stem: &str, rows: &str) -> Self {
        let lines = rows
            .trim()
            .lines()
            .map(|line| line.trim().replace('|', "\t") + "\n");
        self.with(&format!("{stem}.tsv"), lines.collect::<String>())
    }

    /// With `|` for each tab.
    #[track_caller]
    pub fn text(&self, name: &str) -> String {
        let (_, bytes) = self
            .0
            .iter()
            .find(|(own, _)| own == name)
            .expect("a file of that name");
        String::from_utf8(bytes.clone()).unwrap().replace('\t', "|")
    }

    #[track_caller]
    pub fn replace(self, name: &str, old: &str, new: &str) -> Self {
        let text = self.text(name);
        assert!(text.contains(old), "no `{old}` in {text}");
        self.with(name, text.replacen(old, new, 1).replace('|', "\t"))
    }

    pub fn try_read(&self) -> Result<Problem, Error> {
        Problem::from_files(&self.0)
    }

    #[track_caller]
    pub fn read(&self) -> Problem {
        self.try_read().unwrap_or_else(|error| panic!("{error}"))
    }
}

#[track_caller]
pub fn symbol(model: &Model, id: &str) -> Symbol {
    model.variables.find(id).expect("a variable of that id")
}

pub fn rule(model: &Model, symbol: Symbol) -> String {
    model.infix(model[symbol].assignment().unwrap())
}

/// The formula is in SBML's syntax.
pub fn set_rule(model: &mut Model, id: &str, formula: &str) {
    let mut meaning = |name: &str| model.variables.find(name).map(Expr::from);
    let (formula, symbol) = (
        phibar_expr::parse(formula, &mut meaning).unwrap(),
        symbol(model, id),
    );
    model[symbol].rule = Rule::Assignment(formula);
}

pub fn settings(model: &Model, settings: &[(Symbol, Expr)]) -> String {
    let text =
        |(target, value): &(Symbol, Expr)| format!("{}={}", model[*target].id, model.infix(value));
    Vec::from_iter(settings.iter().map(text)).join(" ")
}
