//! Encodings and line ends.
//!
//! UTF-16 is converted as it is read. Other text stays bytes, and each id is decoded alone, so that
//! no guess made at the top of a file can be proved wrong gigabytes later.

use std::borrow::Cow;
use std::io::{self, BufRead, ErrorKind, Read};

use encoding_rs::{Decoder, DecoderResult, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::buffered::Buffered;
use super::tar;

/// UTF-8 if the bytes are valid as such, else Windows-1252. Only the latter is owned.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(bytes) {
        Ok(text) => Cow::Borrowed(text),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}

/// Converts UTF-16, known by its mark or by the zero bytes of its ASCII characters.
pub fn from_utf16(mut bytes: Buffered, layers: &mut Vec<&'static str>) -> io::Result<Buffered> {
    let head = bytes.peek(512)?;
    let zeros = |parity| head.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    let encoding = match head {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err(io::Error::new(ErrorKind::Unsupported, "it is UTF-32; save it as UTF-8"));
        }
        // The zero bytes of Parquet and archives may fall anywhere.
        [b'P', b'A', b'R', b'1', ..] | [b'P', b'K', 3, 4, ..] => return Ok(bytes),
        _ if tar::is_tar(head) => return Ok(bytes),
        [0xff, 0xfe, ..] => UTF_16LE,
        [0xfe, 0xff, ..] => UTF_16BE,
        _ if odd > head.len() / 8 + 4 * even => UTF_16LE,
        _ if even > head.len() / 8 + 4 * odd => UTF_16BE,
        _ => return Ok(bytes),
    };
    layers.push(encoding.name());
    let decoder = Some(encoding.new_decoder_with_bom_removal());
    Ok(Buffered::new(Utf16 { bytes, decoder, decoded: io::Cursor::default(), broken: false }))
}

/// Fails on broken characters, where replacing them could merge two ids.
struct Utf16 {
    bytes: Buffered,
    decoder: Option<Decoder>,
    decoded: io::Cursor<Vec<u8>>,
    broken: bool,
}

impl Read for Utf16 {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.decoded.fill_buf()?.is_empty()
            && let Some(decoder) = &mut self.decoder
        {
            let input = self.bytes.fill_buf()?;
            let (last, decoded) = (input.is_empty(), self.decoded.get_mut());
            decoded.resize(2 * input.len() + 16, 0);
            let (result, read, written) =
                decoder.decode_to_utf8_without_replacement(input, decoded, last);
            decoded.truncate(written);
            self.decoded.set_position(0);
            self.bytes.consume(read);
            self.broken = matches!(result, DecoderResult::Malformed(..));
            if last || self.broken {
                self.decoder = None;
            }
        }
        // The good text goes first, so that the error gets the right line.
        match self.decoded.read(out)? {
            0 if self.broken => Err(io::Error::new(ErrorKind::InvalidData, "broken UTF-16")),
            read => Ok(read),
        }
    }
}

/// Turns each CR that no LF follows into an LF. Offsets stay as they are, so a file can be seeked.
pub struct LineEnds(pub Buffered);

impl Read for LineEnds {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let read = self.0.read(out)?;
        let out = &mut out[..read];
        if memchr::memchr(b'\r', out).is_none() {
            return Ok(read);
        }
        let lone = |byte: u8, next: u8| (byte == b'\r') & (next != b'\n');
        // Without an early exit this vectorises, which keeps CRLF files fast.
        if out.iter().zip(&out[1..]).fold(false, |any, (&byte, &next)| any | lone(byte, next)) {
            for at in 0..read - 1 {
                if lone(out[at], out[at + 1]) {
                    out[at] = b'\n';
                }
            }
        }
        if out[read - 1] == b'\r' && self.0.peek(1)? != b"\n" {
            out[read - 1] = b'\n';
        }
        Ok(read)
    }
}
