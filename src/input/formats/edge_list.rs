//! Edge lists: works out the format of the rows from the first rows.

use std::borrow::Cow;

use super::opened::{Body, Opened, Request};
use crate::error::Result;
use crate::input::bytes::encoding::decode;
use crate::input::fields::{Comments, Delimiter, Dialect, line_len};
use crate::input::id::{decimal, is_number};
use crate::input::notes::{Declared, Findings};
use crate::input::rows::{Ids, RowFormat, Weights};
use crate::input::table::columns::{self, quote};
use crate::input::table::doubts;
use crate::input::table::header::{find_top, has_index};
use crate::input::table::sample::{Row, Sample, mostly, usual_width};
use crate::input::table::weights;
use crate::input::text::Text;
use crate::input::weight;
use crate::input::{Format, Options};

pub fn open(mut text: Text, request: &Request) -> Result<Opened> {
    let mut findings =
        Findings { declared: snap_count(text.peek_lines()?.0), ..Findings::default() };
    loop {
        let first_line = text.line();
        let (head, ended) = text.peek_lines()?;
        let planned = sample(head, request.options).and_then(|sample| {
            if sample.rows.is_empty() {
                return Ok((None, sample.len));
            }
            let (row_format, data) = plan(&sample, first_line, request, &mut findings)?;
            Ok((Some(row_format), sample.rows.get(data).map_or(sample.len, |row| row.start)))
        });
        let (row_format, skipped) =
            planned.map_err(|(line, cause)| text.error(first_line + line, cause))?;
        text.consume(skipped);
        match row_format {
            Some(row_format) => {
                let kind = match &row_format.names[..] {
                    [] => "an edge list".to_owned(),
                    names => format!("an edge list headed {}", quote(&names.join(","))),
                };
                return Ok(Opened { kind, findings, ..Opened::rows("", text, row_format) });
            }
            None if ended && text.offset() == 0 => {
                return Ok(Opened::new("an empty file", Body::Empty));
            }
            None if ended => return Ok(Opened::new("only comments and blank lines", Body::Empty)),
            None => {}
        }
    }
}

/// A line, counted from the sample's first, and a cause.
type Refusal = (u64, String);

fn sample<'a>(head: &'a [u8], options: &Options) -> Result<Sample<'a>, Refusal> {
    let read = |comments| match options.format.and_then(Format::delimiter) {
        Some(delimiter) => (Sample::new(head, Dialect { delimiter, comments }), None),
        None => Sample::detect(head, comments),
    };
    let (mut sample, mut doubt) = read(Comments::Marked);
    let delimiter = options.format.and_then(Format::delimiter);
    if options.header == Some(true) && delimiter.is_some_and(|given| given != Delimiter::Spaces) {
        // What is declared to be a table with a header may have ids such as "#1 Plumbing".
        return Ok(read(Comments::Spaced).0);
    }
    // Hashtags are ids, not comments, if they also stand in the second column.
    if !mostly(&sample.rows, |row| row.starts_with_numbers()) && head.contains(&b'#') {
        let with_marks = read(Comments::Spaced);
        let is_hashtag = |cell: &str| cell.len() > 1 && cell.starts_with('#') && cell != "#N/A";
        let rows = &with_marks.0.rows;
        if rows
            .iter()
            .skip(1)
            .any(|row| is_hashtag(row.cell(1)) && row.cells.len() == usual_width(rows))
        {
            (sample, doubt) = with_marks;
        }
    }
    if let Some(delimiter) = doubt {
        let rival = Sample::new(head, Dialect { delimiter, ..sample.dialect });
        match (
            has_clear_header(&sample, &rival, options),
            has_clear_header(&rival, &sample, options),
        ) {
            (true, false) => return Ok(sample),
            (false, true) => return Ok(rival),
            _ => {}
        }
    }
    let flag = |delimiter: Delimiter| match delimiter {
        Delimiter::Comma => "csv",
        other => other.plural(),
    };
    match (sample.dialect.delimiter, doubt) {
        (_, None) => Ok(sample),
        (one, Some(other)) => Err((
            sample.rows[0].line,
            format!(
                "the columns may be separated by {} or by {}; pass --format {} or --format {}",
                one.plural(),
                other.plural(),
                flag(one),
                flag(other),
            ),
        )),
    }
}

/// Whether a row as wide as the data has the wanted columns, or has three or more names and stands
/// above all that `rival` makes a table of.
fn has_clear_header(sample: &Sample, rival: &Sample, options: &Options) -> bool {
    let (width, rival_width) = (usual_width(&sample.rows), usual_width(&rival.rows));
    let Some(first) = sample.rows.iter().find(|row| row.cells.len() == width) else { return false };
    let is_named =
        |name: &String| !is_number(name) && columns::position(&first.cells, name).is_some();
    let mut above = rival.rows.iter().take_while(|row| row.line <= first.line);
    options.columns.as_ref().is_some_and(|wanted| wanted.iter().all(is_named))
        || width >= 3
            && first.cells.iter().all(|cell| doubts::is_word(cell))
            && above.all(|row| row.cells.len() != rival_width)
}

/// The format of the rows, and the first row of the sample that is data.
fn plan(
    sample: &Sample,
    first_line: u64,
    request: &Request,
    findings: &mut Findings,
) -> Result<(RowFormat, usize), Refusal> {
    let (options, rows) = (request.options, &sample.rows[..]);
    let top = find_top(rows, options).map_err(|cause| (rows[0].line, cause))?;
    let refuse = |cause| (rows[top.titles].line, cause);
    let skipped = top.titles + usize::from(top.has_header);
    let data = &rows[skipped..];
    let width = usual_width(if data.is_empty() { &rows[top.titles..] } else { data });
    let header = if top.has_header {
        &rows[top.titles].cells[..]
    } else {
        commented_header(sample, width, options)
    };
    let mut names: Vec<String> = header.iter().map(|name| name.to_string()).collect();

    let continued = request.earlier_rows.filter(|earlier| {
        !earlier.names.is_empty()
            && names.is_empty()
            && (earlier.dialect.delimiter, earlier.width) == (sample.dialect.delimiter, Some(width))
    });
    let ends = match continued {
        Some(earlier) => {
            names.clone_from(&earlier.names);
            earlier.ends
        }
        None => choose_ends(&mut names, data, width, options).map_err(refuse)?,
    };
    if options.columns.is_none() && continued.is_none() {
        let doubt = doubts::of_ends(&names, data, ends, sample.dialect.delimiter);
        findings.warnings.extend(doubt.map_err(refuse)?);
    }
    let mut others = (0..width).filter(|column| !ends.contains(column));
    let named_weights =
        others.clone().find(|&at| names.get(at).is_some_and(|name| columns::is_weight(name)));
    let mut used = ends.to_vec();
    let in_braces = data.iter().any(|row| weight::is_attributes(row.cell(2)));
    let is_quantity = |column| {
        mostly(data, |row| decimal(row.cell(column)).is_some())
            && !names.get(column).is_some_and(|name| columns::is_index(name))
    };
    let auto = if in_braces { Ok(2) } else { weights::auto(&names, width, ends, is_quantity) };
    let mut weight_key = None;
    let weights = match (&options.weights_column, named_weights) {
        (Some(_), _) => {
            let column = match options.named_weights() {
                Some(wanted) if !in_braces => weights::named(&names, width, ends, wanted),
                _ => auto.clone(),
            }
            .map_err(refuse)?;
            let key = options.named_weights().filter(|key| !is_number(key));
            weight_key = in_braces.then(|| key.unwrap_or("weight").to_owned());
            used.push(column);
            Weights::Wanted(column)
        }
        (None, Some(column)) => Weights::Known(column),
        (None, None) => {
            let words =
                |column| data.iter().filter(|row| doubts::is_word(row.cell(column))).count();
            let next = others.find(|&column| column > ends[1]);
            Weights::Possible(
                next.filter(|&column| 2 * words(column) <= data.len()).unwrap_or(width),
            )
        }
    };
    let numbers = mostly(data, |row| ends.iter().all(|&end| is_number(row.cell(end))));

    let (from, to) = (columns::title(&names, ends[0]), columns::title(&names, ends[1]));
    findings.format = format!(
        "an edge list separated by {}, {} a header, ids in columns {from} and {to}",
        sample.dialect.delimiter.plural(),
        if top.has_header { "with" } else { "without" },
    );
    findings.notices.extend(weights::ignored(
        &names,
        width,
        &used,
        auto.ok()
            .or(Some(ends[1] + 1).filter(|&next| is_quantity(next)))
            .filter(|_| used.len() == 2),
    ));
    let line = |row: &Row| first_line + row.line;
    if top.titles > 0 {
        let remark =
            format!("the text above line {} is skipped as a title", line(&rows[top.titles]));
        if top.has_header { findings.notices.push(remark) } else { findings.warnings.push(remark) }
    }
    if !top.has_header && rows[0].filled() < 2 && top.titles == 0 && !is_number(rows[0].cell(0)) {
        return Err(refuse(format!(
            "{} has one id where an edge needs two; if it is a title above a header, pass --header",
            quote(rows[0].cell(0))
        )));
    }
    if top.doubtful && names.is_empty() {
        findings.warnings.push(format!(
            "line {} ({}) is read as an edge; pass --header if it names the columns, \
             or --no-header to confirm",
            line(&rows[0]),
            quote(&rows[0].cells.join(" ")),
        ));
    }
    if skipped == 0 && options.header.is_none() && findings.declared.is_none() {
        findings.declared = leading_counts(rows);
    }
    let ids = if numbers { Ids::Numbers } else { Ids::Any };
    let (dialect, width) = (sample.dialect, Some(width.max(2)));
    Ok((
        RowFormat { dialect, ends, width, weights, weight_key, ids, names, tagged: false },
        skipped,
    ))
}

/// The names in a comment such as `# time source target`, if they are of use.
fn commented_header<'a>(sample: &'a Sample, width: usize, options: &Options) -> &'a [Cow<'a, str>] {
    let names = &sample.last_comment[..];
    let mut wanted = options.columns.iter().flatten().chain(&options.weights_column);
    let useful = columns::named_ends(names).is_some()
        || wanted.any(|name| !is_number(name) && columns::position(names, name).is_some());
    if useful && names.len() == width && options.header.is_none() { names } else { &[] }
}

/// Also gives a header the name that it lacks for an index column.
fn choose_ends(
    names: &mut Vec<String>,
    data: &[Row],
    width: usize,
    options: &Options,
) -> Result<[usize; 2], String> {
    let by_number =
        options.columns.as_ref().is_some_and(|ends| ends.iter().all(|end| is_number(end)));
    let index = match has_index(names, data) {
        Err(_) if by_number => false,
        index => index?,
    };
    if index && names.len() + 1 == width {
        names.insert(0, String::new());
    }
    if let Some(wanted) = &options.columns {
        return columns::choose_ends(names, width, wanted);
    }
    if options.format.is_none() && is_adjacency_matrix(data, width) {
        return Err(
            "this looks like an adjacency matrix, and fastfp needs one edge a row; convert it, \
             or pass --columns 1,2 if those hold ids"
                .to_owned(),
        );
    }
    columns::check_one_pair(names)?;
    let skipped = usize::from(index);
    let ends = columns::default_ends(names.get(skipped..).unwrap_or_default());
    Ok(ends.unwrap_or([0, 1]).map(|end| end + skipped))
}

/// Whether the rows are about as many as the columns, or wide, and mostly zeros and ones.
fn is_adjacency_matrix(rows: &[Row], width: usize) -> bool {
    let is_bit = |cell: &str| cell.parse().is_ok_and(|value: f64| value == 0.0 || value == 1.0);
    let is_square = width >= 4 && (width - 1..=width).contains(&rows.len());
    (is_square || width >= 50) && mostly(rows, |row| is_bit(row.cell(1)) && is_bit(row.cell(2)))
}

/// The count in a comment such as SNAP's `# Nodes: 5242 Edges: 28980`.
fn snap_count(mut head: &[u8]) -> Option<Declared> {
    while head.starts_with(b"#") {
        let (line, rest) = head.split_at(line_len(head));
        let line = decode(line);
        if let ["#", "Nodes:", _, "Edges:", edges] =
            line.split_whitespace().take(6).collect::<Vec<_>>()[..]
        {
            return edges.parse().ok().map(Declared::Edges);
        }
        head = rest;
    }
    None
}

/// A first row of nodes and edges, if no id below it rules that out.
fn leading_counts(rows: &[Row]) -> Option<Declared> {
    let number = |cell: &str| cell.parse::<u64>().ok();
    let (nodes, edges) = (number(rows[0].cell(0))?, number(rows[0].cells.last()?)?);
    let mut ids = rows[1..].iter().flat_map(|row| [row.cell(0), row.cell(1)]);
    let within = ids.all(|id| number(id).is_some_and(|id| id <= nodes));
    (within && edges >= 3).then_some(Declared::Perhaps(edges))
}
