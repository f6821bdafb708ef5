//! What the rows of one file mean.

use serde::{Deserialize, Serialize};

use crate::input::bytes::encoding::decode;
use crate::input::fields::{Dialect, Field, Fields, Lists};
use crate::input::id::{decimal, plain_number};
use crate::input::notes::quote;
use crate::input::weight;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RowFormat {
    pub dialect: Dialect,
    pub ends: [usize; 2],
    /// The usual number of columns, where another number is worth a warning.
    pub width: Option<usize>,
    pub weights: Weights,
    /// The attribute that holds the weight, where the column is NetworkX's `{...}`.
    #[serde(default)]
    pub weight_key: Option<String>,
    /// Whether some weight has shown that a comma is the decimal point.
    #[serde(default)]
    pub decimal_commas: bool,
    pub ids: Ids,
    /// The header, or nothing.
    pub names: Vec<String>,
    /// Whether rows may start with a letter that says what they are, as in DIMACS.
    pub tagged: bool,
    /// Set if the rows are adjacency lists, which have no `ends` and no weights.
    #[serde(default)]
    pub lists: Option<Lists>,
    /// The values of the file's `key=value` folders, which are the columns from `width` on.
    #[serde(default)]
    pub folder_values: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Weights {
    None,
    /// A column that may hold weights: negative ones are noted.
    Possible(usize),
    /// A column of weights: zeros are noted too.
    Known(usize),
    /// A column that goes to the sink.
    Wanted(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Ids {
    Any,
    /// Any, but text is noted.
    Numbers,
    /// Any, but what is not in `1..=n` is noted.
    Expected(u64),
    /// From 1 to each end's size. In a bipartite graph, `shift` is added to the second end.
    Declared {
        sizes: [u64; 2],
        shift: u64,
    },
    /// Each end has ids of its own.
    TwoSides,
}

/// The fields of a row that matter. Those that it lacks are empty.
#[derive(Default)]
pub struct Cells<'a> {
    pub ends: [Field<'a>; 2],
    pub weight: Field<'a>,
    /// The number of columns up to the last that is not empty.
    pub filled_width: usize,
}

impl RowFormat {
    /// Two ids and perhaps more, between spaces.
    pub fn plain(ids: Ids, weights: Weights) -> Self {
        let (dialect, names) = (Dialect::PLAIN, Vec::new());
        Self {
            dialect,
            ends: [0, 1],
            width: None,
            weights,
            weight_key: None,
            decimal_commas: false,
            ids,
            names,
            tagged: false,
            lists: None,
            folder_values: Vec::new(),
        }
    }

    /// The weight in the cell that [`Weights::Wanted`] names.
    #[inline]
    pub fn weight(&self, cell: Field) -> Result<f64, String> {
        match (plain_number(cell.bytes), &self.weight_key) {
            (_, Some(key)) => weight::parse(weight::attribute(&cell.text(), key)),
            (Some(whole), None) => Ok(whole as f64),
            (None, None) => weight::parse(&cell.text()),
        }
    }

    #[inline]
    pub fn pick<'t>(&self, fields: &mut Fields<'t>) -> Cells<'t> {
        let mut cells = Cells::default();
        let weights = match self.weights {
            Weights::None => usize::MAX,
            Weights::Possible(column) | Weights::Known(column) | Weights::Wanted(column) => column,
        };
        for (column, field) in (fields.count..).zip(fields) {
            if column == self.ends[0] {
                cells.ends[0] = field;
            } else if column == self.ends[1] {
                cells.ends[1] = field;
            }
            if column == weights {
                cells.weight = field;
            }
            if !field.bytes.is_empty() {
                cells.filled_width = column + 1;
            }
        }
        cells
    }

    /// Fills in the cells that come from the file's folders.
    pub fn add_folder_values<'t>(&'t self, cells: &mut Cells<'t>) {
        for (column, value) in (self.width.unwrap_or(0)..).zip(&self.folder_values) {
            let field = Field { bytes: value.as_bytes(), escape: None };
            if let Some(end) = self.ends.iter().position(|&end| end == column) {
                cells.ends[end] = field;
            } else if self.weights == Weights::Wanted(column) {
                cells.weight = field;
            }
        }
    }
}

impl Weights {
    /// The weight in a cell, if it may be worth noting. Most are ruled out without being parsed.
    pub fn suspect(self, cell: Field) -> Option<f64> {
        let suspect = match (self, cell.bytes) {
            (Self::Possible(_) | Self::Known(_), [b'-' | b'{', ..]) => true,
            (Self::Known(_), [b'0', rest @ ..]) => {
                !rest.iter().any(|byte| matches!(byte, b'1'..=b'9'))
            }
            _ => false,
        };
        let text = suspect.then(|| cell.text())?;
        decimal(if text.starts_with('{') { weight::attribute(&text, "weight") } else { &text })
    }
}

/// A node in a format that numbers them from 1.
pub fn declared_node(word: &[u8], nodes: u64) -> Result<u64, String> {
    let zeros = word.iter().take_while(|&&byte| byte == b'0').count();
    plain_number(&word[zeros..]).filter(|&node| node <= nodes).ok_or_else(|| {
        format!(
            "{} is not among the nodes that the file declares, 1 to {nodes}",
            quote(&decode(word))
        )
    })
}
