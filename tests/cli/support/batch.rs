//! Making repositories of models, reading a batch's results, and meddling with a batch that runs.

use std::collections::BTreeMap;
use std::io::{Cursor, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use super::{Folder, Run, model_text, repository};

/// A row of `batch.csv`, by heading.
pub type Row = BTreeMap<String, String>;

/// A small model. Each rate gives a different one.
pub fn decay(rate: usize) -> String {
    model_text("decay.xml").replace(r#"value="0.5""#, &format!(r#"value="{rate}""#))
}

/// A model that takes long enough to be caught at it.
pub fn slow_model() -> Vec<u8> {
    std::fs::read(repository("fixtures/lipniacki/model.xml")).expect("the fixture exists")
}

pub fn zipped(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in entries {
        archive
            .start_file(*name, zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

impl Folder {
    /// A folder with a small model at each of `names`.
    pub fn with_models(names: &[&str]) -> Self {
        let folder = Self::new();
        names
            .iter()
            .zip(1..)
            .for_each(|(name, rate)| drop(folder.write(name, decay(rate))));
        folder
    }

    #[track_caller]
    pub fn table(&self, output: &str) -> Vec<Row> {
        self.rows(&format!("{output}/batch.csv"))
    }

    /// Some cells of each row, with a space between them.
    #[track_caller]
    pub fn cells(&self, output: &str, headings: &[&str]) -> Vec<String> {
        let cells = |row: &Row| {
            headings
                .iter()
                .map(|heading| row[*heading].as_str())
                .collect::<Vec<_>>()
                .join(" ")
        };
        self.table(output)
            .iter()
            .map(|row| cells(row).trim_end().to_owned())
            .collect()
    }

    #[track_caller]
    pub fn summary(&self, folder: &str) -> serde_json::Value {
        self.json(&format!("{folder}/summary.json"))
    }

    /// Every file of a batch, hidden ones too, with the content of those that do not tell of seconds.
    pub fn results(&self, output: &str) -> BTreeMap<String, String> {
        let (top, mut files) = (self.path(output), BTreeMap::new());
        let mut folders = vec![top.clone()];
        while let Some(folder) = folders.pop() {
            for path in std::fs::read_dir(folder)
                .unwrap()
                .map(|entry| entry.unwrap().path())
            {
                let name = path.strip_prefix(&top).unwrap().display().to_string();
                let content = match name.as_str() {
                    _ if path.is_dir() => {
                        folders.push(path);
                        String::new()
                    }
                    "batch.csv" => format!("{:?}", self.timeless_table(output)),
                    _ if name == "index.html" || name.starts_with(".phibar-batch") => String::new(),
                    _ => String::from_utf8_lossy(&std::fs::read(path).unwrap()).into_owned(),
                };
                files.insert(name, content);
            }
        }
        files
    }

    pub fn timeless_table(&self, output: &str) -> Vec<Row> {
        let mut rows = self.table(output);
        rows.iter_mut().for_each(|row| drop(row.remove("seconds")));
        rows
    }

    /// Starts phibar with arguments that have no spaces in them.
    pub fn start(&self, arguments: &str) -> Running {
        let mut command = self.command();
        command
            .args(arguments.split_whitespace())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        Running(Some(command.spawn().expect("phibar starts")))
    }
}

impl Run {
    /// The models that the log says were worked on, in its order.
    #[track_caller]
    pub fn attempted(&self) -> Vec<&str> {
        self.success();
        self.stderr
            .lines()
            .filter(|line| line.starts_with('['))
            .filter_map(|line| line.split_whitespace().nth(2))
            .collect()
    }
}

/// A batch that does not outlive its test.
pub struct Running(Option<Child>);

impl Running {
    pub fn id(&self) -> u32 {
        self.0.as_ref().expect("it runs").id()
    }

    /// Waits for the worker of the model with this file name, and returns its process id.
    pub fn worker(&self, model: &str) -> u32 {
        let is_wanted = |process: &Process| {
            let model_path = process
                .command
                .split_once("batch-worker ")
                .and_then(|(_, rest)| rest.split(' ').next());
            process.parent == self.id()
                && model_path.is_some_and(|path| Path::new(path).ends_with(model))
        };
        wait_for("a worker", || processes().into_iter().find(is_wanted)).id
    }

    pub fn finish(mut self) -> Run {
        self.0
            .take()
            .expect("it runs")
            .wait_with_output()
            .expect("it ends")
            .into()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(child) = &mut self.0 {
            _ = child.kill();
            _ = child.wait();
        }
    }
}

pub fn signal(name: &str, process: u32) {
    let sent = Command::new("sh")
        .arg("-c")
        .arg(format!("kill -s {name} {process}"))
        .status();
    assert!(
        sent.is_ok_and(|status| status.success()),
        "no process {process}"
    );
}

pub fn wait_until_gone(id: u32) {
    wait_for("the end of a worker", || {
        processes()
            .iter()
            .all(|process| process.id != id)
            .then_some(())
    });
}

/// The limit is only there so that a failing test ends.
pub fn wait_for<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(
            started.elapsed() < Duration::from_secs(180),
            "waited in vain for {what}"
        );
        std::thread::sleep(Duration::from_millis(5));
    }
}

struct Process {
    id: u32,
    parent: u32,
    command: String,
}

/// Those that have not ended.
fn processes() -> Vec<Process> {
    let list = Command::new("ps")
        .args(["-A", "-ww", "-o", "pid=,ppid=,stat=,args="])
        .output()
        .expect("ps runs")
        .stdout;
    let process = |line: &str| {
        let mut fields = line.split_whitespace();
        let (id, parent) = (fields.next()?.parse().ok()?, fields.next()?.parse().ok()?);
        (!fields.next()?.starts_with('Z')).then(|| Process {
            id,
            parent,
            command: fields.collect::<Vec<_>>().join(" "),
        })
    };
    String::from_utf8_lossy(&list)
        .lines()
        .filter_map(process)
        .collect()
}
