//! The fast path: two plain numbers in a line, read eight digits at a time.
//!
//! It accepts only what the general parser in `rows` would read the same way, and leaves that parser
//! every other line, so it has no errors of its own.

use crate::input::fields::Delimiter;

/// Room for a row number, two ids of 19 digits, and the overhang of a word.
pub const WINDOW: usize = 64;

const fn repeated(byte: u8) -> u64 {
    u64::from_ne_bytes([byte; 8])
}

/// Where the field after a leading row number begins.
#[inline(always)]
pub fn skip(line: &[u8; WINDOW], delimiter: Delimiter) -> Option<usize> {
    let (_, end) = number(line, 0)?;
    delimiter.matches(line[end]).then_some(end + 1)
}

/// The two numbers from `start`, and where the second one ends.
#[inline(always)]
pub fn pair(line: &[u8; WINDOW], start: usize, delimiter: Delimiter) -> Option<(u64, u64, usize)> {
    let (from, mut at) = number(line, start)?;
    if !delimiter.matches(line[at]) {
        return None;
    }
    at += 1;
    let (to, end) = match number(line, at) {
        Some(found) => found,
        None if line.get(at) == Some(&b' ') => number(line, at + 1)?,
        None => return None,
    };
    Some((from, to, end))
}

#[inline(always)]
fn number(line: &[u8; WINDOW], start: usize) -> Option<(u64, usize)> {
    let (word, len) = digits(line, start)?;
    if len == 0 || ((word as u8 == 0) & (len > 1)) {
        return None;
    }
    if len < 8 {
        return Some((value(word << (64 - 8 * len)), start + len));
    }
    let (mut number, mut at) = (value(word), start + 8);
    loop {
        const POWERS: [u64; 9] =
            [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];
        let (word, len) = digits(line, at)?;
        at += len;
        if at - start > 19 {
            return None;
        }
        // Two shifts, since one of 64 bits would overflow.
        number = number * POWERS[len] + value(word << (32 - 4 * len) << (32 - 4 * len));
        if len < 8 {
            return Some((number, at));
        }
    }
}

/// Eight bytes with each digit turned into its value, and how many digits lead them.
#[inline(always)]
fn digits(line: &[u8; WINDOW], at: usize) -> Option<(u64, usize)> {
    let word = u64::from_le_bytes(*line.get(at..)?.first_chunk()?) ^ repeated(b'0');
    // A byte above 9 ends with its top bit set. A carry only disturbs the bytes after such a byte.
    let others = (word.wrapping_add(repeated(0x80 - 10)) | word) & repeated(0x80);
    Some((word, others.trailing_zeros() as usize / 8))
}

/// The number that eight digit values spell, by joining neighbours three times.
#[inline(always)]
fn value(word: u64) -> u64 {
    let twos = (word.wrapping_mul(1 + (10 << 8)) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (twos.wrapping_mul(1 + (100 << 16)) >> 16) & 0x0000_ffff_0000_ffff;
    fours.wrapping_mul(1 + (10_000 << 32)) >> 32
}
