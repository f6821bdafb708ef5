#![no_main]

use fastfp::fuzzing::{Format, read_graph};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| read_graph(bytes, Some(Format::Graphml)));
