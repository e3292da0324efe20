//! Tables read the same however they were saved.

use crate::support::Files;

/// The first problem, with each table changed from one that has `|` between its cells.
fn saved(change: impl Fn(String) -> Vec<u8>) -> Files {
    let names = [
        "parameters.tsv",
        "conditions.tsv",
        "observables.tsv",
        "measurements.tsv",
    ];
    names.into_iter().fold(Files::first(), |files, name| {
        let bytes = change(files.text(name));
        files.with(name, bytes)
    })
}

fn quoted(text: &str, delimiter: &str) -> String {
    let line = |line: &str| format!("\"{}\"\r\n", line.replace('|', &format!("\"{delimiter}\"")));
    text.lines().map(line).collect()
}

#[test]
fn dialects_give_one_problem() {
    let utf16 = |text: String| {
        format!("\u{feff}{}", text.replace('|', "\t"))
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect()
    };
    let numbered = |text: String| {
        let names = [String::new()]
            .into_iter()
            .chain((1..).map(|row| row.to_string()));
        String::from_iter(
            names
                .zip(text.lines())
                .map(|(name, line)| format!("{name}|{line}\n")),
        )
        .replace('|', "\t")
        .into()
    };
    let dialects = [
        saved(utf16),
        saved(numbered),
        saved(|text| quoted(&text, ",").into()),
        saved(|text| quoted(&text.replace('.', ","), ";").into()),
        saved(|text| {
            format!(
                "My table\n\n{}\n\t\t\n",
                text.replace("NaN", "NA").replace('|', " \t")
            )
            .into()
        }),
    ];
    let plain = Files::first().read();
    for (index, files) in dialects.iter().enumerate() {
        let problem = files.read();
        assert!(
            problem.model == plain.model && problem.study == plain.study,
            "dialect {index}"
        );
        let written = Files(problem.files(&problem.model, &problem.study).unwrap());
        assert!(
            written
                .text("measurements.tsv")
                .contains("\nb|rest|high|1|0.7|offset;s1|sd|one\n")
        );
    }
}

#[test]
fn a_point_is_decimal_and_a_doubtful_comma_is_refused() {
    let with = |value: &str| {
        let table =
            format!("observableId|simulationConditionId|time|measurement\nspare|high|1|{value}");
        Files::first().table("measurements", &table).try_read()
    };
    assert_eq!(with("1.500").unwrap().study.measurements[0].value, 1.5);
    let error = with("1,500").unwrap_err().to_string();
    assert!(
        error.contains("row 2, column `measurement`: `1,500` may have decimals or thousands"),
        "{error}"
    );
}
