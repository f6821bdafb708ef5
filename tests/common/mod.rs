//! Running the real programs in a folder of their own.

// Each test program uses only some of this.
#![allow(dead_code)]

use std::collections::HashMap;
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

/// The root of the project.
pub fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The folder of public graphs that the ignored tests read.
pub fn shared_data() -> PathBuf {
    let folder = std::env::var_os("FASTFP_DATA").expect("FASTFP_DATA names the data folder");
    std::path::absolute(folder).unwrap()
}

/// The rows of a shared table by column name, without those of the stand-ins.
pub fn shared_rows(table: &str) -> Vec<HashMap<String, String>> {
    let text = std::fs::read_to_string(shared_data().join(table)).unwrap();
    let mut lines = text.lines().map(|line| line.split('\t').map(String::from));
    let names = lines.next().unwrap();
    let rows = lines.map(|cells| names.clone().zip(cells).collect::<HashMap<_, _>>());
    let rows: Vec<_> = rows.filter(|row| !row["file"].starts_with("standin")).collect();
    assert!(rows.len() >= 15);
    rows
}

/// A temporary working folder that holds `karate.txt`.
pub struct Sandbox(TempDir);

impl Sandbox {
    /// In memory where the system offers that, since jobs sync their files.
    pub fn new() -> Self {
        Self::of(tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap())
    }

    /// For large files.
    pub fn on_disk() -> Self {
        Self::of(tempfile::tempdir().unwrap())
    }

    /// With a link named `data` to the [`shared_data`].
    pub fn with_shared_data() -> Self {
        let sandbox = Self::on_disk();
        std::os::unix::fs::symlink(shared_data(), sandbox.path("data")).unwrap();
        sandbox
    }

    fn of(folder: TempDir) -> Self {
        fs::copy(project().join("examples/karate.txt"), folder.path().join("karate.txt")).unwrap();
        Self(folder)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|cause| panic!("{name}: {cause}"))
    }

    pub fn remove(&self, folder: &str) {
        if self.path(folder).exists() {
            fs::remove_dir_all(self.path(folder)).unwrap();
        }
    }

    pub fn communities(&self, job: &str) -> String {
        self.read(&format!("{job}/communities.tsv"))
    }

    pub fn summary(&self, job: &str) -> Value {
        serde_json::from_str(&self.read(&format!("{job}/summary.json"))).unwrap()
    }

    /// `line` is one of our programs and its arguments, between spaces.
    pub fn command(&self, line: &str) -> Command {
        let mut words = line.split_whitespace();
        let programs = Path::new(env!("CARGO_BIN_EXE_fastfp")).parent().unwrap();
        let mut command = Command::new(programs.join(words.next().unwrap()));
        command.args(words).current_dir(self.0.path());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn spawn(&self, line: &str) -> Running {
        Running::of(&mut self.command(line))
    }

    pub fn run(&self, line: &str) -> Ran {
        self.spawn(line).wait()
    }

    #[track_caller]
    pub fn succeed(&self, line: &str) -> Ran {
        self.run(line).with_status(0)
    }
}

/// A process that does not outlive its test.
pub struct Running(Option<Child>);

impl Running {
    pub fn of(command: &mut Command) -> Self {
        Self(Some(command.spawn().unwrap()))
    }

    pub fn child(&mut self) -> &mut Child {
        self.0.as_mut().unwrap()
    }

    pub fn signal(&mut self, signal: i32) {
        // SAFETY: the child has not been waited for, so the id is still its own.
        assert_eq!(unsafe { libc::kill(self.child().id() as i32, signal) }, 0);
    }

    pub fn wait(mut self) -> Ran {
        let Output { status, stdout, stderr } = self.0.take().unwrap().wait_with_output().unwrap();
        let text = |bytes: Vec<u8>| String::from_utf8_lossy(&bytes).into_owned();
        Ran { status: status.code(), stdout: text(stdout), stderr: text(stderr) }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(mut child) = self.0.take() {
            let _ = child.kill();
            let _ = child.wait();
        }
    }
}

#[derive(Debug)]
pub struct Ran {
    /// `None` if it was killed.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    #[track_caller]
    pub fn with_status(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}{}", self.stdout, self.stderr);
        self
    }

    /// On standard error.
    #[track_caller]
    pub fn saying(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "no `{text}` in:\n{}", self.stderr);
        self
    }

    /// On standard output.
    #[track_caller]
    pub fn printing(self, text: &str) -> Self {
        assert!(self.stdout.contains(text), "no `{text}` in:\n{}", self.stdout);
        self
    }

    /// The stages that did any work.
    pub fn stages_done(&self) -> Vec<&str> {
        let worked = |rest: &str| ["done in", "wrote"].iter().any(|start| rest.starts_with(start));
        let lines = self.stderr.lines().filter_map(|line| line.split_once(": "));
        lines.filter(|(_, rest)| worked(rest)).map(|(stage, _)| stage).collect()
    }
}

#[path = "../../src/split_mix.rs"]
mod split_mix;

pub struct Random {
    seed: u64,
    drawn: u64,
}

impl Random {
    pub fn new(seed: u64) -> Self {
        Self { seed, drawn: 0 }
    }

    pub fn below(&mut self, limit: u64) -> u64 {
        self.drawn += 1;
        split_mix::output(self.seed, self.drawn - 1) % limit
    }
}

/// An edge list with overlapping dense groups, some hubs and some noise.
pub fn social_graph(nodes: u64) -> String {
    let (mut random, mut text) = (Random::new(nodes), String::new());
    for node in 0..nodes {
        let near = [(); 4].map(|()| node / 8 * 8 + random.below(10));
        let reach = 1 + random.below(nodes);
        for other in near.into_iter().chain([random.below(reach)]) {
            writeln!(text, "{node}\t{other}").unwrap();
        }
    }
    text
}

/// Every file under a folder, in order.
pub fn files_in(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for path in fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path()) {
        if path.is_dir() { files.extend(files_in(&path)) } else { files.push(path) }
    }
    files.sort();
    files
}

pub fn copy_folder(from: &Path, to: &Path) {
    for file in files_in(from) {
        let copy = to.join(file.strip_prefix(from).unwrap());
        fs::create_dir_all(copy.parent().unwrap()).unwrap();
        fs::copy(file, copy).unwrap();
    }
}
