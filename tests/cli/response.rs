//! The steady dose response.

use serde_json::Value;

use crate::support::{Folder, assert_close};

fn reduced(model: &str, dose: &str) -> Value {
    let folder = Folder::with_notation(model);
    folder.write(
        "task.toml",
        format!("[fitness]\nkind = 'response'\noutput = 'x'\ndose = {{ id = 'u', {dose} }}"),
    );
    folder
        .run("reduce model.xml --task task.toml -o out")
        .success();
    folder.json("out/summary.json")
}

fn numbers(list: &Value) -> Vec<f64> {
    serde_json::from_value(list.clone()).unwrap()
}

#[test]
fn a_graded_response_has_its_ec50_and_its_hill_coefficient() {
    let model = "y' = u^3 / (K^3 + u^3) - y\n x' = a * y - b * x\n x = 0, y = 0, u = 1, K = 2, a = 3, b = 5";
    let summary = reduced(model, "from = 0.02, to = 200, points = 40");
    let response = &summary["response"];
    for side in ["before", "after"] {
        let [ec50, hill] = ["ec50", "hill"].map(|key| response[key][side].as_f64().unwrap());
        assert!(
            (ec50 / 2.0 - 1.0).abs() < 0.02 && (hill / 3.0 - 1.0).abs() < 0.05,
            "{response}"
        );
        assert!(numbers(&response["thresholds"][side]).is_empty());
    }
    assert!(summary["odes"]["after"].as_u64() < Some(2) && summary["audit"]["holds"] == true);
}

#[test]
fn a_switch_keeps_both_its_thresholds() {
    // u = (x - 2)³ - 3 (x - 2) + 10 turns at x = 1 and 3, where u is 12 and 8.
    let model = "x' = u - 10 - (y - 2)^3 + 3 * (x - 2) - leak * x\n y' = fast * (x - y)\n x = 0, y = 0, u = 10, leak = 1e-4, fast = 100";
    let summary = reduced(model, "from = 8.1, to = 30, points = 2");
    assert_close(
        &numbers(&summary["response"]["thresholds"]["before"]),
        &[12.0],
        2e-3,
    );

    let model = model.replace(
        "u - 10 - (y - 2)^3 + 3 * (x - 2)",
        "u - 20 - (y - 4)^3 + 3 * (x - 4)",
    );
    let summary = reduced(&model, "from = 5, to = 60, points = 12");
    let thresholds = &summary["response"]["thresholds"];
    assert_close(&numbers(&thresholds["before"]), &[18.0, 22.0], 2e-3);
    assert_close(&numbers(&thresholds["after"]), &[18.0, 22.0], 0.04);
    assert!(summary["parameters"]["after"].as_u64() < summary["parameters"]["before"].as_u64());
    assert!(summary["response"]["hill"]["before"].is_null());
}

#[test]
fn a_dose_that_cannot_be_held_is_refused() {
    let refusal = |model: &str, phrase: &str| {
        let folder = Folder::with_notation(model);
        folder.write("task.toml", "[fitness]\nkind = 'response'\noutput = 'x'\ndose = { id = 'u', from = 1, to = 9, points = 5 }");
        folder
            .run("reduce model.xml --task task.toml")
            .assert_refused(&[phrase]);
    };
    refusal("u -> x; u\n u = 1, x = 0", "`u` changes over time");
    refusal(
        "y -> x; y\n y = 2 * u, u = 1, x = 0",
        "`u` sets an initial value",
    );
    refusal(
        "x' = u\n u = 1, x = 0",
        "at the dose 1, `x` grows without bound",
    );
}
