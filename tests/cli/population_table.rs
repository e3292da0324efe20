//! The table of a population, however it was saved.

use std::sync::Arc;

use phibar_model::Model;

use crate::support::{Folder, Run};

const REDUCE: &str = "reduce model.xml --observe C --time 2 --fidelity curves --keep k,C";

fn folder() -> Folder {
    let mut model: Model = "C -> ; rate\n rate := k * C\n C = 1, k = 1"
        .parse()
        .unwrap();
    let symbol = model.variables.find("k").unwrap();
    Arc::make_mut(&mut model[symbol].label).name = Some("Rate, renal".to_owned());
    Folder::with_model(&phibar_sbml::write(&model, None))
}

fn reduce(folder: &Folder, table: impl AsRef<[u8]>) -> Run {
    folder.write("people.csv", table);
    folder.run(&format!("{REDUCE} --population people.csv -o out"))
}

/// The cells of `population.csv` under these headings, row by row.
fn read_back(folder: &Folder, table: impl AsRef<[u8]>, headings: &[&str]) -> String {
    reduce(folder, table).success();
    let rows = folder.rows("out/population.csv");
    let cells = rows
        .iter()
        .flat_map(|row| headings.iter().map(|heading| &*row[*heading]));
    Vec::from_iter(cells).join(" ")
}

#[test]
fn it_reads_the_same_however_it_was_saved() {
    let folder = folder();
    let utf16 = "\u{feff}C\tk\r\n1.500\t0.25\r\n1200\t2\r\n".encode_utf16();
    let tables: [&[u8]; _] = [
        b"C,k\n1.5,0.25\n1200,2",
        b"\xef\xbb\xbfC;k;;\r\n1,5;0,25;;\r\n;;;\r\n1.200;2;;\r\n",
        &Vec::from_iter(utf16.flat_map(u16::to_le_bytes)),
        b"Values of C\n\n, C , \"Rate, renal\"\n, 1.5 , 2.5E-01\n, \"1,200\", 2\n",
        b"\"\",\"C\",\"k\"\n\"1\",1.5,0.25\n\"2\",1200,2\n",
        b"\"C\" \"k\"\n\"1\" 1.5 0.25\n\"2\" 1200 2\n",
        b"# C k\n1.5e+00 2.5e-01\n1.2e+03 2.0e+00\n",
    ];
    for table in tables {
        let cells = read_back(&folder, table, &["id", "C", "k"]);
        assert_eq!(
            cells,
            "1 1.5 0.25 2 1200 2",
            "{}",
            String::from_utf8_lossy(table)
        );
    }
    assert_eq!(read_back(&folder, "C\n1,5\n7,25\n", &["C"]), "1.5 7.25");
}

#[test]
fn individuals_keep_their_ids() {
    let folder = folder();
    for (table, ids) in [
        ("Patient ID,k\n007,2\n12,3", "007 12"),
        (",k,USUBJID\n0,2,a\n1,3,b", "a b"),
        ("Unnamed: 0,k\n0,2\n1,3", "0 1"),
        ("mouse,k\nC,2\nk,3", "C k"),
    ] {
        assert_eq!(read_back(&folder, table, &["id"]), ids);
    }
}

#[test]
fn a_local_parameter_goes_by_its_reaction() {
    let folder = Folder::with_models(&["model.xml"]);
    folder.write("people.csv", "cleave.k\n0.25\n4\n");
    folder
        .run("reduce model.xml --time 2 --keep cleave.k --population people.csv -o out")
        .success();
    assert_eq!(folder.rows("out/population.csv")[1]["cleave.k"], "4");
}

#[test]
fn a_fault_is_named_with_its_row_and_column() {
    let folder = folder();
    for (table, place, cause) in [
        ("kk,C\n1,2", "row 1, column 1", "did you mean `k`"),
        ("dose,C\n5 mg,2", "row 1, column 1", "`dose`"),
        ("C,sex\n1,f", "row 1, column 2", "`sex`"),
        (
            "k,\"Rate, renal\"\n1,2",
            "row 1, column 2",
            "also in column 1",
        ),
        ("C,rate\n1,2", "row 1, column 2", "`rate`"),
        ("C,,k\n1,2,3", "row 1, column 2", "no heading"),
        ("C,k\n\n1,2\n1", "row 4, column `k`", "empty"),
        ("C,k\nNA,2", "row 2, column `C`", "`NA` is not a number"),
        ("C,k\n1,inf", "row 2, column `k`", "`inf` is not a number"),
        ("C;k\n1.500;2", "row 2, column `C`", "could be 1.5 or 1500"),
        (
            "C;k\n1.5;2\n1;2,5",
            "row 3, column `k`",
            "different decimal marks",
        ),
        ("C,k\n1,5,2", "line 2", "in no column"),
        ("id,C\na,1\nTotal,1", "row 3, column `id`", "no individual"),
        ("C,k\n", "", "no individuals"),
        ("1,2\n", "", "no row names the columns"),
        ("id\n1\n", "", "only ids"),
    ] {
        reduce(&folder, table).assert_refused(&[&format!("people.csv: {place}"), cause]);
    }
}

#[test]
fn no_result_takes_the_place_of_the_table() {
    let (folder, table) = (folder(), "k\n2\n3\n");
    folder.write("out/population.csv", table);
    folder.write("task.toml", "population = 'out/population.csv'");
    for command in [
        &format!("{REDUCE} -o out"),
        "fitness model.xml --curves out/population.csv",
    ] {
        let run = folder.run(&format!("{command} --task task.toml"));
        run.assert_refused(&["population.csv: this file is the input"]);
        assert_eq!(folder.read("out/population.csv"), table);
    }
}
