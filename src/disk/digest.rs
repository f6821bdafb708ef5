//! Recognising files that have no checksums of their own.

use std::io::{self, Read};

use xxhash_rust::xxh3::Xxh3Default;

pub fn digest_of(mut stream: impl Read) -> io::Result<u64> {
    let (mut hasher, mut buffer) = (Xxh3Default::new(), vec![0; 128 << 10]);
    loop {
        match stream.read(&mut buffer) {
            Ok(0) => return Ok(hasher.digest()),
            Ok(read) => hasher.update(&buffer[..read]),
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
            Err(cause) => return Err(cause),
        }
    }
}
