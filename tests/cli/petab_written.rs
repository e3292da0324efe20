//! The `petab` library's linter, on written problems.

use phibar_model::study::{Estimate, Scale};
use phibar_model::{Expr, Model, Rule, Study, Variable};
use phibar_petab::Problem;

use crate::support::{Folder, peers};

fn set_rule(model: &mut Model, id: &str, formula: &str) {
    let mut meaning = |name: &str| model.variables.find(name).map(Expr::from);
    let formula = phibar_expr::parse(formula, &mut meaning).unwrap();
    let symbol = model.variables.find(id).unwrap();
    model[symbol].rule = Rule::Assignment(formula);
}

/// Merges two parameters, takes the dose out of one condition, and gives the observables awkward formulas.
fn rewritten(problem: &Problem, placeholder: &str) -> (Model, Study) {
    let (mut model, mut study) = (problem.model.clone(), problem.study.clone());
    let [k_cat, enzyme] = ["k_cat", "enzyme"].map(|id| model.variables.find(id).unwrap());
    let symbol = model.variables.add(Variable::parameter("k_on", 0.4));
    model.map_formulas(|formula| {
        formula
            .with(k_cat, &symbol.into())
            .with(enzyme, &Expr::one())
    });
    for gone in [k_cat, enzyme] {
        model.variables.remove(gone);
        study.estimates.retain(|estimate| estimate.symbol != gone);
    }
    study.estimates.push(Estimate {
        symbol,
        lower: 1e-5,
        upper: 1e3,
        scale: Scale::Log10,
    });
    study.conditions[1].changes.clear();

    model.variables.add(Variable::parameter("background", 1e-3));
    set_rule(&mut model, "active", "1.5 * Xp + background * (time > 1)");
    set_rule(
        &mut model,
        "noise_active",
        &format!("sd_active * {placeholder} + active / 100"),
    );
    set_rule(&mut model, "output", "Y + background * floor(time)");
    (model, study)
}

#[test]
fn the_linter_accepts_a_reduced_problem_of_each_version() {
    let folder = Folder::with_problems();
    for version in ["v1", "v2"] {
        folder
            .run(&format!("reduce {version}/problem.yaml -o out-{version}"))
            .success();
        assert_eq!(
            folder.summary(&format!("out-{version}"))["status"],
            "reduced"
        );
        let yaml = folder.path(&format!("out-{version}/petab/problem.yaml"));
        assert_eq!(peers::lint_problem(&yaml), [""; 0], "{version}");
    }
}

#[test]
fn awkward_formulas_pass_the_linter_and_keep_their_likelihood() {
    let folder = Folder::with_problems();
    for (version, placeholder) in [("v1", "observableParameter1_active"), ("v2", "scale")] {
        let problem = Problem::read(&folder.path(version).join("problem.yaml")).unwrap();
        let (model, study) = rewritten(&problem, placeholder);
        for (name, bytes) in problem.files(&model, &study).unwrap() {
            folder.write(&format!("out/{name}"), bytes);
        }
        let yaml = folder.path("out/problem.yaml");
        assert_eq!(peers::lint_problem(&yaml), [""; 0], "{version}");
        let expected = phibar_reduce::data::simulate(&model, &study)
            .unwrap()
            .log_likelihood;
        let got = phibar::Problem::read(&yaml)
            .unwrap()
            .log_likelihood()
            .unwrap();
        assert!((got / expected - 1.0).abs() < 1e-6, "{got} for {expected}");

        folder.replace_in("out/parameters.tsv", "background", "nothing");
        assert!(
            !peers::lint_problem(&yaml).is_empty(),
            "the linter finds no fault in {version}"
        );
    }
}
