//! Runs a job file with one setting changed: `cargo run --example run_job`.

use std::path::Path;

use fastfp::{Outcome, Settings, Stop};

fn run_quickstart(out: &Path) -> fastfp::Result<Outcome> {
    let settings = Settings::from_file("configs/quickstart.toml")?.set("effort", 2)?.out(out);
    // Another thread could call `request` on a clone of the stop. Running again would then resume.
    fastfp::run(&settings, &Stop::new())
}

fn main() -> fastfp::Result<()> {
    let outcome = run_quickstart(Path::new("out/example"))?;
    println!("{} edits; the communities are in {}", outcome.score.edits, outcome.folder.display());
    Ok(())
}

#[test]
fn it_finds_the_optimum() {
    let folder = tempfile::tempdir().unwrap();
    let outcome = run_quickstart(folder.path()).unwrap();
    assert_eq!(outcome.score.edits, 50);
    assert!(outcome.folder.join("communities.tsv").is_file());
}
