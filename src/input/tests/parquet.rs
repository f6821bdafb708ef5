//! The files come from pyarrow, by way of `tests/parquet/write.py`.

use super::containers::gzip;
use super::*;

fn path(name: &str) -> PathBuf {
    format!("{}/tests/parquet/{name}.parquet", env!("CARGO_MANIFEST_DIR")).into()
}

fn read_file(name: &str, options: &Options) -> Result<Collected> {
    read_paths(&[path(name)], options)
}

#[test]
fn types_codecs_and_layouts() {
    let pairs = |name| read_file(name, &Options::default()).unwrap().pairs();
    for name in [
        "int64-snappy",
        "int32-plain",
        "strings-zstd",
        "floats-gzip",
        "groups-v2-lz4",
        "decimals",
        "checksums",
        "empty-row",
        "columns",
        "pandas-index",
    ] {
        assert_eq!(pairs(name), "1-2 2-3 3-4", "{name}");
    }
    assert_eq!(pairs("other-dictionary"), "Zoë-007 a b-Zoë Zoë-x");
    assert_eq!(pairs("other-binary"), "0161-ff00");
    assert_eq!(pairs("other-extremes"), "18446744073709551615--9223372036854775808");
}

#[test]
fn columns_weights_and_nodes() {
    let plain = read_file("columns", &Options::default()).unwrap();
    plain.warns("row 2 has a negative weight");
    plain.notices("\"weight\" are ignored");
    let weighted = Options { weights_column: Some("weight".into()), ..with_columns("dst", "4") };
    let collected = read_file("columns", &weighted).unwrap();
    assert_eq!((&*collected.pairs(), collected.weights), ("2-1 3-2 4-3", vec![0.5, -1.0, 2.0]));
    fails(read_file("columns", &with_columns("1", "2")), &["one value a row"]);
    read_file("other-lists", &Options::default()).unwrap().warns("may be its neighbours");

    let with_nodes = Options { nodes_file: Some(path("other-nodes")), ..Options::default() };
    let nodes = read_file("columns", &with_nodes).unwrap().nodes;
    assert_eq!(nodes, [("8".into(), Some("Ann".into())), ("9".into(), None)]);
}

#[test]
fn logical_types_and_folders() {
    let read = |name| read_file(name, &Options::default()).unwrap();
    assert_eq!(read("typed").pairs(), "1-2 2-3 3-4");
    let halves = Options { weights_column: Some("half".into()), ..Options::default() };
    assert_eq!(read_file("typed", &halves).unwrap().weights, [0.5, -2.0, 1000.0]);
    read("other-float32").warns("row 2 has an id in floating point");
    read("other-float64").warns("row 2 has an id in floating point");

    let folder = temporary_folder();
    for source in ["src=a%2Fb", "src=7"] {
        fs::create_dir(folder.path().join(source)).unwrap();
        fs::copy(path("other-targets"), folder.path().join(source).join("part-0.parquet")).unwrap();
    }
    let parts = read_paths(&[folder.path().to_owned()], &Options::default()).unwrap();
    assert_eq!(parts.pairs(), "7-2 7-3 a/b-2 a/b-3");
}

#[test]
fn faults_are_refused() {
    fails(read_file("other-null", &Options::default()), &["row 2", "null"]);
    fails(read_file("other-brotli", &Options::default()), &["Brotli", "Snappy"]);
    let mut altered = fs::read(path("checksums")).unwrap();
    let value = altered.windows(8).position(|bytes| bytes == 3u64.to_le_bytes()).unwrap();
    altered[value] ^= 4;
    refused(altered, &["checksum", "damaged"]);
    let large = |memory| collect(&[path("other-large-pages")], &Options::default(), memory, false);
    fails(large(8 * MIB), &["needs 14 MiB", "raise --memory"]);
    assert_eq!(large(14 * MIB).unwrap().edges.len(), 300_000);
    let file = fs::read(path("int64-snappy")).unwrap();
    refused(&file[..file.len() - 9], &["cut off"]);
    refused(gzip(&file), &["a file of its own"]);
}

#[test]
fn no_altered_byte_is_a_crash() {
    let mut file = fs::read(path("int32-plain")).unwrap();
    for at in 0..file.len() {
        file[at] ^= 0x81;
        let outcome = try_read(&file, &Options::default());
        assert!(outcome.err().is_none_or(|error| error.kind() == ErrorKind::Input));
        file[at] ^= 0x81;
    }
}

#[test]
fn sizes_that_a_page_claims_are_not_allocated() {
    const TWO_BILLION: [u8; 5] = [0xfe, 0xff, 0xff, 0xff, 0x0f];
    const PAGE_SIZE_AT: usize = 7;
    const DICTIONARY_VALUES_AT: usize = 12;
    let claiming = |at: usize| {
        let mut file = fs::read(path("int64-snappy")).unwrap();
        file.splice(at..=at, TWO_BILLION);
        file
    };
    refused(claiming(PAGE_SIZE_AT), &["page size", "raise --memory"]);
    refused(claiming(DICTIONARY_VALUES_AT), &["short of values", "damaged"]);
    let mut mistyped = claiming(PAGE_SIZE_AT);
    mistyped[PAGE_SIZE_AT - 1] += 1;
    refused(mistyped, &["no header", "damaged"]);
}
