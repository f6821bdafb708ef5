//! A note below a table may have as many fields as an edge.

use memchr::memmem;

use super::format::{Ids, RowFormat};
use crate::input::fields::{Fields, is_decoration};

impl RowFormat {
    /// Given a file's last rows, where a footer may start, in lines from the first of them: a few
    /// rows below the only gap, whose ids the rows above do not hold.
    pub fn footer(&self, text: &[u8]) -> Option<u64> {
        const MOST_ROWS: usize = 3;
        // Among numbers, any text is warned of.
        if self.ids != Ids::Any || self.lists.is_some() {
            return None;
        }
        let fields = |line| Fields::new(line, self.dialect.delimiter);
        let is_blank = |line| fields(line).all(|field| field.text().is_empty());
        let (mut above, mut len, mut rows, mut is_below) = (0, 0, Vec::new(), false);
        for (at, line) in (0..).zip(text.split_inclusive(|&byte| byte == b'\n')) {
            if self.dialect.is_comment(line) || is_decoration(line) || is_blank(line) {
                is_below |= above > 0 && is_blank(line);
            } else if !is_below {
                above += 1;
            } else if rows.len() < MOST_ROWS {
                rows.push((at, line));
            } else {
                return None;
            }
            len += if is_below { 0 } else { line.len() };
        }
        let &(at, line) = rows.first().filter(|_| above > MOST_ROWS)?;
        let id = self.pick(&mut fields(line)).ends[0].bytes;
        memmem::find(&text[..len], id).is_none().then_some(at)
    }
}
