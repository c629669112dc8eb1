//! The `polarfec` command, run from a shell as its users run it.

mod confidence;
mod design;
mod documentation;
mod files;
mod outputs;
mod plot;
mod release;
mod rounds;
mod simulate;
mod streams;
mod tune;

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

/// An empty folder of the calling test's own, with the command on the path.
struct Folder(PathBuf);

type Row = HashMap<String, String>;

impl Folder {
    fn new() -> Self {
        let name = std::thread::current().name().unwrap().replace("::", "-");
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        let _ = fs::remove_dir_all(&path);
        fs::create_dir_all(&path).unwrap();
        Self(path)
    }

    fn shell(&self, script: &str) -> Command {
        let built = Path::new(env!("CARGO_BIN_EXE_polarfec")).parent().unwrap();
        let path = format!("{}:{}", built.display(), std::env::var("PATH").unwrap());
        let mut shell = Command::new("bash");
        shell.args(["-eo", "pipefail", "-c", script]).current_dir(&self.0).env("PATH", path);
        shell
    }

    /// Runs a script that must end with `status`, and returns its stdout and stderr.
    #[track_caller]
    fn expect(&self, status: i32, script: &str) -> (String, String) {
        let Output { status: found, stdout, stderr } = self.shell(script).output().unwrap();
        let [stdout, stderr] =
            [stdout, stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert_eq!(found.code(), Some(status), "{script}\n{stdout}\n{stderr}");
        (stdout, stderr)
    }

    #[track_caller]
    fn run(&self, script: &str) -> String {
        self.expect(0, script).0
    }

    /// The script must be refused with a message that holds `cause`.
    #[track_caller]
    fn refuses(&self, script: &str, cause: &str) {
        let message = self.expect(2, script).1;
        let above_usage = message.split("Usage:").next().unwrap();
        assert!(above_usage.contains(cause), "{script}\nwanted {cause:?} in: {message}");
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.0.join(name), content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.join(name)).unwrap()
    }

    fn rows(&self, name: &str) -> Vec<Row> {
        let rows = csv::Reader::from_path(self.0.join(name)).unwrap().into_deserialize();
        rows.map(Result::unwrap).collect()
    }

    /// The one row of a simulation.
    #[track_caller]
    fn simulate(&self, flags: &str) -> Row {
        self.run(&format!("polarfec simulate {flags} --csv row.csv --overwrite"));
        self.rows("row.csv").remove(0)
    }
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

fn outside_data(name: &str) -> String {
    let folder = std::env::var_os("POLARFEC_DATA").expect("POLARFEC_DATA is not set");
    std::path::absolute(folder).unwrap().join(name).display().to_string()
}
