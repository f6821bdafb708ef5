//! Encodings, compression, archives and folders.

use std::io::{Cursor, Write};

use super::*;
use crate::input::{Comments, Delimiter, Dialect, list_files, open_text};

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut writer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    writer.write_all(bytes).unwrap();
    writer.finish().unwrap()
}

fn bzip2(bytes: &[u8]) -> Vec<u8> {
    let mut writer = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    writer.write_all(bytes).unwrap();
    writer.finish().unwrap()
}

fn xz_with(bytes: &[u8], dictionary: u32) -> Vec<u8> {
    let mut options = lzma_rust2::XzOptions::with_preset(0);
    options.lzma_options.dict_size = dictionary;
    let mut writer = lzma_rust2::XzWriter::new(Vec::new(), options).unwrap();
    writer.write_all(bytes).unwrap();
    writer.finish().unwrap()
}

fn zstd_with(bytes: &[u8], window_log: u32) -> Vec<u8> {
    let mut writer = zstd::Encoder::new(Vec::new(), 1).unwrap();
    writer.window_log(window_log).unwrap();
    writer.include_checksum(true).unwrap();
    writer.write_all(bytes).unwrap();
    writer.finish().unwrap()
}

type Compress = fn(&[u8]) -> Vec<u8>;
const COMPRESSORS: [(&str, Compress); 4] = [
    ("gzip", gzip),
    ("bzip2", bzip2),
    ("xz", |bytes| xz_with(bytes, 1 << 16)),
    ("zstd", |bytes| zstd_with(bytes, 17)),
];

pub fn zip(members: &[(&str, &[u8])], method: zip::CompressionMethod) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        let options = zip::write::SimpleFileOptions::default().compression_method(method);
        writer.start_file(name, options).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

pub fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn encodings() {
    let (file, pairs) = ("source,target\r\nZoë,€uro\r\n", "Zoë-€uro");
    for text in [file.to_owned(), format!("\u{feff}{file}")] {
        reads_as(&text, pairs);
        reads_as(utf16(&text, u16::to_le_bytes), pairs);
        reads_as(gzip(&utf16(&text, u16::to_be_bytes)), pairs);
    }
    let legacy = read(b"source,target\nZo\xeb,\x80uro\n");
    assert_eq!(legacy.pairs(), pairs);
    legacy.warns("Windows-1252");
    refused(&utf16(file, u16::to_le_bytes)[..41], &["line 2", "UTF-16"]);
    let lone_surrogate = [utf16(file, u16::to_le_bytes), b"\0\xd8a\0".to_vec()].concat();
    refused(lone_surrogate, &["line 3", "UTF-16"]);
    refused(b"\xff\xfe\0\0a\0\0\0", &["UTF-32"]);
}

#[test]
fn line_ends() {
    for end in ["\n", "\r\n", "\r"] {
        let file = CLEAN_FILE.replace('\n', end);
        reads_as(file.trim_end(), CLEAN);
        reads_as(&file, CLEAN);
        refused(file + "5", &["line 5"]);
    }
    reads_as("1 2\r1 3\n2 3\r\r\n3 4\r", CLEAN);
}

#[test]
fn every_member_of_a_compressed_file_is_read() {
    let (first, second) = CLEAN_FILE.as_bytes().split_at(5);
    for (name, compress) in COMPRESSORS {
        let file = [compress(first), compress(b""), compress(second)].concat();
        assert!(reads_as(file, CLEAN).notes.understood.ends_with(&format!("({name})")));
    }
    let skippable_frame = b"\x50\x2a\x4d\x18\x01\0\0\0x";
    reads_as([&skippable_frame[..], &zstd_with(CLEAN_FILE.as_bytes(), 17)].concat(), CLEAN);
}

#[test]
fn cut_or_altered_compression_is_refused() {
    let text = lines(3000, |row| format!("{row} {}", row * row));
    for (_, compress) in COMPRESSORS {
        let mut file = compress(text.as_bytes());
        for len in [12, file.len() / 2, file.len() - 1] {
            refused(&file[..len], &["data, line", "download it again"]);
        }
        let middle = file.len() / 2;
        file[middle] ^= 0x55;
        refused(&file, &["data, line"]);
    }
}

#[test]
fn a_window_beyond_the_allowance_is_refused_with_what_would_do() {
    let text = CLEAN_FILE.as_bytes();
    refused(zstd_with(text, 25), &["needs 32 MiB", "raise --memory by 48 MiB"]);
    let file = [xz_with(b"# small\n", 1 << 16), xz_with(text, 1 << 24)].concat();
    refused(&file, &["needs 17 MiB", "raise --memory by 3 MiB"]);
    let folder = temporary_folder();
    let paths = [folder.path().join("large.xz")];
    fs::write(&paths[0], file).unwrap();
    assert_eq!(collect(&paths, &Options::default(), 17 * MIB, false).unwrap().pairs(), CLEAN);
}

#[test]
fn zip_archives() {
    use zip::CompressionMethod::{Deflated, Stored};
    let members: [(&str, &[u8]); 4] = [
        ("g/part-2.gz", &gzip(b"2 3\n3 4\n")),
        ("g/part-1", b"1 2\n1 3\n"),
        ("g/readme.html", b"<html>"),
        ("__MACOSX/g/part-1", b"\0"),
    ];
    reads_as(zip(&members, Deflated), CLEAN);
    let mut stored = zip(&members, Stored);
    reads_as(&stored, CLEAN);
    refused(&stored[..stored.len() - 30], &["cut off"]);
    let at = stored.windows(4).position(|line| line == b"1 3\n").unwrap();
    stored[at] = b'7';
    refused(stored, &["data/g/part-1", "checksum"]);
    refused(zip(&[("[Content_Types].xml", b"")], Stored), &["CSV"]);
    let tables: [(&str, &[u8]); 2] = [("edges", b"from,to\n1,2\n"), ("nodes", b"id,age\n1,30\n")];
    reads_as(zip(&tables, Deflated), "1-2").notices("passed over nodes");
    let graphs: [(&str, &[u8]); 2] = [("edges", b"from,to\n1,2\n"), ("g.net", b"*Vertices 2\n")];
    refused(zip(&graphs, Deflated), &["data/g.net", "one by one"]);
}

#[test]
fn several_files_and_folders_of_parts() {
    let folder = temporary_folder();
    let write = |name: &str, bytes: &[u8]| {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, bytes).unwrap();
        path
    };
    let options = Options::default();
    let parts = [
        write("spark/day=1/part-0.csv", b"src,dst\n1,2\n1,3\n"),
        write("spark/day=1/part-1.csv", b""),
        write("spark/day=2/part-0.csv.gz", &gzip(b"src,dst\n2,3\n3,4\n")),
    ];
    for other in ["_SUCCESS", "day=1/.part-0.csv.crc", "_temporary/part-9", "out/run.log"] {
        write(&format!("spark/{other}"), b"\0");
    }
    let spark = [folder.path().join("spark")];
    assert_eq!(list_files(&spark, &options).unwrap(), parts);
    assert_eq!(read_paths(&spark, &options).unwrap().pairs(), CLEAN);

    let split = [write("xaa", b"at,from,to\n9,1,2\n9,1,3\n"), write("xab", b"9,2,3\n9,3,4\n")];
    assert_eq!(read_paths(&split, &options).unwrap().pairs(), CLEAN);
    let mixed = [write("a", b"1 2\n1 3\n"), write("b", b"to;from\n3;2\n4;3\n"), write("c", b"")];
    let collected = read_paths(&mixed, &options).unwrap();
    assert_eq!(collected.pairs(), CLEAN);
    collected.warns("c: it has no edges");
    fails(read_paths(&[mixed[0].clone(), write("bad", b"1 2\n3\n")], &options), &["bad, line 2"]);
}

#[test]
fn other_text_files_get_the_same_tolerance() {
    let folder = temporary_folder();
    let path = folder.path().join("text");
    let file = "\u{feff}# é\rid;group\r\n\r\n\"a\nb\";1\r\nc;2";
    fs::write(&path, gzip(&utf16(file, u16::to_le_bytes))).unwrap();
    let whole = open_text(&path, MEMORY).unwrap().into_string().unwrap();
    assert_eq!(whole, "# é\nid;group\n\n\"a\nb\";1\nc;2");

    let (mut text, comments) = (open_text(&path, MEMORY).unwrap(), Comments::Marked);
    let dialect = Dialect { delimiter: Delimiter::Semicolon, comments };
    assert_eq!(text.peek_rows(dialect).unwrap()[2], ["c", "2"]);
    let mut rows = Vec::new();
    while let Some((line, cells)) = text.next_row(dialect).unwrap() {
        rows.push(format!("{line}:{}", cells.map(|(cell, _)| cell).collect::<Vec<_>>().join("/")));
    }
    assert_eq!(rows, ["2:id/group", "4:a\nb/1", "6:c/2"]);
}
