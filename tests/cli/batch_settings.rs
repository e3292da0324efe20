//! `phibar batch --settings`, as spreadsheets and people save the table.

use serde_json::json;

use crate::support::Folder;

const BATCH: &str = "batch in -o out --settings own.csv --time 9 --observe A";

#[test]
fn the_table_reads_the_same_however_it_was_saved() {
    let folder = Folder::with_models(&["in/é/a.xml", "in/b.xml", "in/c.xml"]);
    let plain = "model,time,observe\né/a.xml,2.5,\"fructose 1,6-bisphosphate,B\"\nb.xml,,B\n";
    folder.write("own.csv", plain);
    folder.run(BATCH).success();
    let used = |model: &str| {
        let settings = &folder.summary(&format!("out/{model}"))["settings"];
        json!([settings["time"], settings["observe"]])
    };
    assert_eq!(
        ["é/a", "b", "c"].map(used),
        [
            json!([2.5, ["A", "B"]]),
            json!([9.0, ["B"]]),
            json!([9.0, ["A"]])
        ]
    );

    let utf16 = |text: &str| {
        "\u{feff}"
            .encode_utf16()
            .chain(text.encode_utf16())
            .flat_map(u16::to_le_bytes)
            .collect()
    };
    let variants: [Vec<u8>; 6] = [
        format!("\u{feff}{}", plain.replace('\n', "\r\n")).into(),
        utf16("model\ttime\tobserve\r\né/a.xml\t2,5\tfructose 1,6-bisphosphate,B\r\nb.xml\t\tB\r\n"),
        b"Horizons, by model;;\r;;\rOBSERVE; Model ;Time\rfructose 1,6-bisphosphate,B;\xe9\\a.xml;2,5\r;;\rB;b;\r"
            .into(),
        "sep=;\nmodel;time;observe;\nA.XML;2,50E+00;\"fructose 1,6-bisphosphate;B\";\nin/b.xml;;B;\n".into(),
        "model, time, observe\n\n./e\u{301}/a.xml, 2.5, \"fructose 1,6-bisphosphate,B\"\nb.xml, , B".into(),
        format!("{plain}{plain}").into(),
    ];
    for variant in variants {
        folder.write("own.csv", &variant);
        let run = folder.run(BATCH);
        assert!(
            run.attempted().is_empty() && !run.stderr.contains("warning"),
            "{}",
            String::from_utf8_lossy(&variant)
        );
    }
}

#[test]
fn what_is_not_used_is_reported() {
    let folder = Folder::with_models(&["in/a.xml", "in/b.xml"]);
    folder.write(
        "own.csv",
        "model,time,observe,tolerance\n\nz.xml,1,,\na.xml,1,C,0.1\n",
    );
    let run = folder.run(BATCH);
    run.success();
    for warning in [
        "own.csv: line 3: `z.xml` matches no model",
        "the column `tolerance` is not used",
    ] {
        assert!(run.stderr.contains(warning), "{}", run.stderr);
    }
    assert_eq!(
        folder.cells("out", &["status", "cause"])[0],
        "refused unknown id or name"
    );
}

#[test]
fn a_table_that_could_be_misread_is_refused() {
    let folder = Folder::with_models(&["in/x/a.xml", "in/y/a.xml", "in/b.xml"]);
    for (table, phrase) in [
        ("b.xml,5,A", "no row names the columns"),
        ("model,time,Time\n", "two columns `time`"),
        (
            "model,time,observe\nb.xml,5,A,B",
            "line 2: `B` is in no column",
        ),
        (
            "model,time,observe\nb.xml,5,\"A\nx/a.xml,5,A\n",
            "a quote is opened",
        ),
        ("model,time\n\n\nb.xml,5 min\n", "line 4: the time `5 min`"),
        ("model;time\nb.xml;1.500", "could be 1.5 or 1500"),
        ("model,time\na.xml,5", "could be x/a.xml or y/a.xml"),
        ("model,time\nb.xml,5\nb,6", "lines 2 and 3"),
        ("PK\x03\x04", "save it as CSV"),
    ] {
        folder.write("own.csv", table);
        folder.run(BATCH).assert_refused(&["own.csv", phrase]);
    }
}

#[test]
fn an_empty_table_gets_a_message() {
    let folder = Folder::with_models(&["models/a.xml"]);
    let batch = "batch models --settings table.csv -o out";
    folder.write("table.csv", "\u{feff}\r\n");
    folder.run(batch).assert_refused(&["table.csv", "is empty"]);
    folder.write("table.csv", "model,time,observe\n,,\n");
    let run = folder.run(batch);
    assert_eq!(run.attempted(), ["a.xml"]);
    assert!(
        run.stderr
            .contains("table.csv: it has no row below its header"),
        "{}",
        run.stderr
    );
}
