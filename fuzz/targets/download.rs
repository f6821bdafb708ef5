#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| fastfp::fuzzing::read_download(bytes));
