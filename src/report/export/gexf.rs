//! The graph with its communities in GEXF 1.2, Gephi's own format.
//!
//! Gephi's reader of CSV takes a backslash for an escape, and would keep the apostrophe that guards
//! a spreadsheet from a formula. Its reader of GEXF takes each id as the XML gives it.

use std::io::Write;

use super::named::NamedOutput;
use super::selection::Selection;
use super::spellings::{Style, append_xml};
use crate::error::Result;
use crate::graph::Decimal;
use crate::partition::Output;

const START: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">
<graph mode="static" defaultedgetype="undirected">
<attributes class="node"><attribute id="community" title="community" type="long"/></attributes>
<nodes>
"#;

pub fn graph(selection: &Selection, output: &mut Output) -> Result<()> {
    output.put(START.as_bytes())?;
    nodes(selection, output)?;
    output.put(b"</nodes>\n<edges>\n")?;
    edges(selection, output)?;
    output.put(b"</edges>\n</graph>\n</gexf>\n")
}

fn nodes(selection: &Selection, output: &mut Output) -> Result<()> {
    let store = selection.source.store;
    let (mut ids, mut labels) = (store.ids()?, store.labels()?);
    selection.begin("exporting nodes");
    for (node, &community) in (0..).zip(selection.source.labels) {
        selection.reach(node)?;
        let id = ids.next_name()?;
        let label = labels.as_mut().map(|labels| labels.next_name()).transpose()?;
        if selection.has(node) {
            output.put(b"<node id=\"")?;
            append_xml(id, &mut output.text);
            output.put(b"\" label=\"")?;
            append_xml(label.filter(|label| !label.is_empty()).unwrap_or(id), &mut output.text);
            output.put(b"\"><attvalues><attvalue for=\"community\" value=\"")?;
            output.put_number(community, b'"')?;
            output.put(b"/></attvalues></node>\n")?;
        }
    }
    Ok(())
}

fn edges(selection: &Selection, output: &mut Output) -> Result<()> {
    let (range, mut rest, mut count) = (selection.source.graph.weights(), Vec::new(), 0u64);
    let mut named = NamedOutput::new(output, selection, Style::Xml, 0)?;
    selection.begin("exporting edges");
    selection.for_each_edge(selection.nodes(), |[source, target], weight| {
        rest.clear();
        match range.map(|range| Decimal(range.value(weight))) {
            Some(weight) => writeln!(rest, "\" id=\"{count}\" weight=\"{weight}\"/>"),
            None => writeln!(rest, "\" id=\"{count}\"/>"),
        }
        .expect("a vector takes any text");
        count += 1;
        named.put_text(b"<edge source=\"")?;
        named.put(source, b"\" target=\"")?;
        named.put(target, &rest)
    })?;
    named.finish()
}
