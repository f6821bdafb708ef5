//! How an id is written so that it stays one cell, and how that is undone.

use std::borrow::Cow;

/// The rules of one kind of file.
#[derive(Clone, Copy)]
pub enum Quoting {
    /// One row a line whatever the id, with tabs between cells.
    Tabs,
    /// The same, for files with no header, whose readers guess the separator and skip comments.
    Words,
    /// RFC 4180, with an apostrophe before whatever a spreadsheet would take for a formula.
    Csv,
}

const ESCAPES: [(u8, u8); 4] = [(b'\t', b't'), (b'\n', b'n'), (b'\r', b'r'), (b'\\', b'\\')];

impl Quoting {
    pub fn append(self, id: &str, text: &mut Vec<u8>) {
        let guarded = matches!(self, Self::Csv) && looks_like_formula(id);
        if !guarded && !self.needs_quotes(id) {
            return text.extend_from_slice(id.as_bytes());
        }
        text.extend_from_slice(if guarded { b"\"'" } else { b"\"" });
        for byte in id.bytes() {
            match (self, ESCAPES.iter().find(|escape| escape.0 == byte)) {
                (Self::Tabs | Self::Words, Some(escape)) => text.extend([b'\\', escape.1]),
                _ if byte == b'"' => text.extend(b"\"\""),
                _ => text.push(byte),
            }
        }
        text.push(b'"');
    }

    fn needs_quotes(self, id: &str) -> bool {
        let has = |special: fn(u8) -> bool| id.bytes().any(special);
        // Readers drop these from the ends of a bare cell.
        let padding =
            |letter: char| letter.is_whitespace() || matches!(letter, '\u{feff}' | '\x1a');
        let padded = id.starts_with(padding) || id.ends_with(padding);
        padded
            || match self {
                Self::Tabs => id.starts_with('"') || has(|b| matches!(b, b'\t' | b'\n' | b'\r')),
                Self::Words => {
                    id.starts_with(['#', '%', '{'])
                        || has(|b| b <= b' ' || matches!(b, b'"' | b',' | b';' | b'|'))
                }
                // Spreadsheets in many countries split at semicolons.
                Self::Csv => has(|b| b < b' ' || matches!(b, b'"' | b',' | b';')),
            }
    }
}

/// Apostrophes before a formula count as part of it, so that no two ids are guarded alike.
fn looks_like_formula(id: &str) -> bool {
    let bare = id.trim_start_matches(|letter: char| letter == '\'' || letter.is_whitespace());
    let is_number = |digits: &str| {
        !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
    };
    bare.starts_with(['=', '@']) || bare.strip_prefix(['+', '-']).is_some_and(|r| !is_number(r))
}

/// The id that a quoted cell would stand for, had fastfp written it in a file of this kind.
pub fn original(cell: &str, quoting: Quoting) -> Cow<'_, str> {
    if let Quoting::Csv = quoting {
        return cell.strip_prefix('\'').filter(|id| looks_like_formula(id)).unwrap_or(cell).into();
    }
    if !cell.contains('\\') {
        return cell.into();
    }
    let (mut id, mut letters) = (String::new(), cell.chars());
    while let Some(letter) = letters.next() {
        let next = letters.clone().next().filter(|_| letter == '\\');
        match ESCAPES.iter().find(|escape| next == Some(escape.1.into())) {
            Some(escape) => id.extend(letters.next().map(|_| char::from(escape.0))),
            None => id.push(letter),
        }
    }
    id.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(quoting: Quoting, id: &str) -> String {
        let mut text = Vec::new();
        quoting.append(id, &mut text);
        String::from_utf8(text).unwrap()
    }

    #[test]
    fn only_ids_that_could_shift_a_row_are_changed() {
        for id in ["Zoë Smith", r"DOMAIN\tom", "5\"6", "=1+1", "#tag", "a,b"] {
            assert_eq!(written(Quoting::Tabs, id), id);
        }
        assert_eq!(written(Quoting::Tabs, "a\tb\r\n\\"), r#""a\tb\r\n\\""#);
        assert_eq!(written(Quoting::Tabs, "\"a"), r#""""a""#);
        assert_eq!(written(Quoting::Words, "a b"), r#""a b""#);
    }

    #[test]
    fn formulas_become_text_and_numbers_stay_numbers() {
        for id in ["=1+1", "+A1", "-1+1", "@SUM(1)", " =1", "\t=1", "'=1+1", "-"] {
            assert_eq!(written(Quoting::Csv, id), format!("\"'{id}\""));
            assert_eq!(original(&format!("'{id}"), Quoting::Csv), id);
        }
        for id in ["-7", "-0.5", "a=b", "'tis"] {
            assert_eq!(written(Quoting::Csv, id), id);
        }
        assert_eq!(written(Quoting::Csv, "a;=1"), "\"a;=1\"");
    }
}
