//! `communities.tsv`.

use std::path::Path;

use super::output::Output;
use super::quoting::Quoting;
use crate::error::Result;
use crate::input::Id;
use crate::store::Store;

/// Writes canonical labels beside the user's ids, which it streams.
pub fn write(path: &Path, store: &Store, labels: &[u32]) -> Result<()> {
    let (mut output, mut ids) = (Output::create(path)?, store.ids()?);
    output.put(b"node\tcommunity\n")?;
    for &label in labels {
        match ids.next_id()? {
            Id::Number(number) => output.put_number(number, b'\t')?,
            Id::Text(id) => {
                Quoting::Tabs.append(id, &mut output.text);
                output.put(b"\t")?;
            }
        }
        output.put_number(label, b'\n')?;
    }
    output.commit()
}
