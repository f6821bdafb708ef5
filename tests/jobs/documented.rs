//! The bundled job files and the README's commands do what they say.

use std::fs;

use crate::common::{Sandbox, copy_folder, files_in, project};

/// The bundled files, with the example standing in for each graph that a job file names.
fn checkout() -> Sandbox {
    let sandbox = Sandbox::new();
    for folder in ["configs", "examples"] {
        copy_folder(&project().join(folder), &sandbox.path(folder));
    }
    for config in files_in(&sandbox.path("configs")) {
        let job: toml::Table = fs::read_to_string(config).unwrap().parse().unwrap();
        let input = job["input"].as_str().unwrap().trim_start_matches("../");
        if !input.starts_with("examples/") {
            sandbox.write(input, sandbox.read("karate.txt"));
        }
    }
    sandbox
}

/// A night's limit is cut short.
fn briefly(sandbox: &Sandbox, line: &str) -> String {
    let is_limited = |word: &str| {
        word == "--time-limit"
            || word.ends_with(".toml") && sandbox.read(word).contains("\ntime-limit")
    };
    let limit = if line.split_whitespace().any(is_limited) { " --time-limit 50ms" } else { "" };
    format!("{line}{limit}")
}

#[test]
fn every_job_file_runs_without_a_warning() {
    let sandbox = checkout();
    let configs = files_in(&sandbox.path("configs"));
    for config in &configs {
        let line = format!("fastfp run configs/{}", config.file_name().unwrap().display());
        let ran = sandbox.succeed(&briefly(&sandbox, &line));
        assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
    }
    assert_eq!(fs::read_dir(sandbox.path("out")).unwrap().count(), configs.len());
    assert_eq!(sandbox.summary("out/quickstart")["edits"], 50);
    assert_eq!(sandbox.summary("out/paper")["edits"], 180);
}

/// The commands of our programs in a page's code blocks, with `cargo run` spelled as `fastfp`.
fn commands_in(page: &str) -> Vec<String> {
    let joined = page.replace("\\\n", " ");
    let fenced = joined.split("```").enumerate().flat_map(|(at, part)| {
        part.lines().filter(move |line| at % 2 == 1 || line.starts_with("    "))
    });
    let command = |line: &str| {
        let line = line.split(" #").next()?.trim().trim_start_matches("$ ");
        let line = line.trim_start_matches("./").trim_start_matches("target/release/");
        if let Some((cargo, arguments)) =
            line.strip_prefix("cargo run").and_then(|rest| rest.split_once(" -- "))
        {
            let program = cargo.split_whitespace().skip_while(|word| *word != "--bin").nth(1);
            return Some(format!("{} {arguments}", program.unwrap_or("fastfp")));
        }
        let is_ours =
            ["fastfp ", "fastfp-prep ", "fastfp-gen "].iter().any(|start| line.starts_with(start));
        is_ours.then(|| line.to_owned())
    };
    fenced.filter_map(command).collect()
}

/// They run in order in one folder. A graph that one names and none made is the example.
#[test]
fn every_command_in_the_readme_runs() {
    let sandbox = checkout();
    let commands = commands_in(&fs::read_to_string(project().join("README.md")).unwrap());
    assert!(commands.iter().any(|line| line.contains("configs/quickstart.toml")), "{commands:?}");
    for line in &commands {
        let (line, output) =
            line.split_once(" > ").map_or((&line[..], None), |(line, file)| (line, Some(file)));
        let graph = line
            .split_whitespace()
            .skip(1)
            .take(2)
            .find(|word| word.contains(".txt") || word.contains(".csv"));
        if let Some(graph) = graph.filter(|graph| !sandbox.path(graph).exists()) {
            sandbox.write(graph, sandbox.read("karate.txt"));
        }
        let ran = sandbox.succeed(&briefly(&sandbox, line));
        if let Some(file) = output {
            sandbox.write(file.trim().trim_start_matches("~/"), ran.stdout);
        }
    }
}
