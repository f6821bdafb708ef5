//! Nodes' names as a file needs them written.

use crate::error::Result;
use crate::partition::Quoting;
use crate::store::{Names, Store};

/// How a name is made safe for the file that it goes in.
#[derive(Clone, Copy)]
pub enum Style {
    Cell(Quoting),
    /// Within an attribute's double quotes.
    Xml,
}

impl From<Quoting> for Style {
    fn from(quoting: Quoting) -> Self {
        Self::Cell(quoting)
    }
}

impl Style {
    fn append(self, name: &str, text: &mut Vec<u8>) {
        match self {
            Self::Cell(quoting) => quoting.append(name, text),
            Self::Xml => append_xml(name, text),
        }
    }
}

/// XML cannot hold most control characters in any form. They become Unicode's pictures of them,
/// which keeps different ids apart.
pub fn append_xml(name: &str, text: &mut Vec<u8>) {
    const PICTURES: u32 = 0x2400;
    for letter in name.chars() {
        let shown = match letter {
            '&' | '<' | '>' | '"' | '\t' | '\n' | '\r' => {
                text.extend(format!("&#{};", u32::from(letter)).bytes());
                continue;
            }
            ..' ' => char::from_u32(PICTURES + u32::from(letter)).expect("the block is full"),
            '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER,
            _ => letter,
        };
        text.extend(shown.encode_utf8(&mut [0; 4]).bytes());
    }
}

/// Each node's name as it is written, in node order. In CSV, a label follows the id in a cell of
/// its own.
pub struct Spellings {
    ids: Names,
    labels: Option<Names>,
    style: Style,
    text: Vec<u8>,
}

impl Spellings {
    pub fn open(store: &Store, style: impl Into<Style>) -> Result<Self> {
        let style = style.into();
        let labels = if let Style::Cell(Quoting::Csv) = style { store.labels()? } else { None };
        Ok(Self { ids: store.ids()?, labels, style, text: Vec::new() })
    }

    pub fn has_labels(&self) -> bool {
        self.labels.is_some()
    }

    pub fn next(&mut self) -> Result<&[u8]> {
        self.text.clear();
        self.style.append(self.ids.next_name()?, &mut self.text);
        if let Some(labels) = &mut self.labels {
            self.text.push(b',');
            self.style.append(labels.next_name()?, &mut self.text);
        }
        Ok(&self.text)
    }

    pub fn skip(&mut self) -> Result<()> {
        self.ids.next_id()?;
        self.labels.as_mut().map_or(Ok(()), |labels| labels.next_id().map(drop))
    }
}
