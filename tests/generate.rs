//! `fastfp-gen` as a program, and its graphs on their way through `fastfp-prep`.

mod common;

use common::{Running, Sandbox};

#[test]
fn a_generated_graph_can_be_piped_into_a_store() {
    let sandbox = Sandbox::new();
    let mut generator = sandbox.spawn("fastfp-gen bipartite --left 2 --right 70000");
    let pipe = generator.child().stdout.take().unwrap();
    let prepared = Running::of(sandbox.command("fastfp-prep - --out store").stdin(pipe)).wait();
    prepared.with_status(0).printing("70,002").printing("140,000");
    generator.wait().with_status(0);
    sandbox.succeed("fastfp verify store");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let sandbox = Sandbox::new();
    let mut generator = sandbox.spawn("fastfp-gen path --nodes 4000000000");
    drop(generator.child().stdout.take());
    assert_eq!(generator.wait().with_status(0).stderr, "");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let (sandbox, full) =
        (Sandbox::new(), std::fs::File::options().write(true).open("/dev/full").unwrap());
    let ran = Running::of(sandbox.command("fastfp-gen ring").stdout(full)).wait();
    ran.with_status(1).saying("cannot write to standard output");
}

#[test]
fn more_nodes_than_can_be_numbered_are_refused() {
    let ran = Sandbox::new().run("fastfp-gen planted --communities 100000 --size 100000");
    assert_eq!(ran.with_status(2).saying("more nodes than").stdout, "");
}
