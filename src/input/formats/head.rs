//! The lines and words at the head of a file, by which formats are recognised.

use crate::input::fields::Dialect;

/// The lines that are neither blank nor comments, trimmed.
pub fn lines(head: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    let lines = head.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    lines.filter(|line| !line.is_empty() && !Dialect::PLAIN.is_comment(line))
}

pub fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}
