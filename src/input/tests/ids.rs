use proptest::prelude::*;

use super::*;
use crate::input::fields::{Comments, Delimiter, Dialect};
use crate::input::rows::{Ids, RowFormat, Weights};
use crate::input::{Id, whole_number};
use crate::testing::seeded;

#[test]
fn ids_come_as_written() {
    let ids = [
        "0",
        "007",
        "7.0",
        "-5",
        "9223372036854775807",
        "18446744073709551615",
        "18446744073709551616",
        "123456789012345678901",
        "Zoë",
        "東京",
        "a b",
        "=1+1",
    ];
    let file: String = ids.iter().map(|id| format!("{id}\t{id}\n")).collect();
    assert_eq!(read(file).edges, ids.map(|id| [id; 2]));
    assert_eq!(Id::new("18446744073709551615"), Id::Number(u64::MAX));
    assert_eq!(["007", "+7"].map(Id::new), ["007", "+7"].map(Id::Text));
}

#[test]
fn whole_numbers_are_exact() {
    for (texts, whole) in [
        (&["7", "+7", "7.", "7.0", "7.000e+00", "0.7E1", "700e-2"][..], Some("7")),
        (&["0", "-0", "-0.0", "0.0e+99"], Some("0")),
        (&["-12.00", "-1.2e1"], Some("-12")),
        (&["1e+05"], Some("100000")),
        (&["1.234567890123456789e+18"], Some("1234567890123456789")),
        (
            &[
                "007", "07.0", "7.5", "7e-1", "7e3", "1e+999", "", "-", ".", "7.0.0", "1_0", "inf",
                "٧",
            ],
            None,
        ),
    ] {
        for text in texts {
            assert_eq!(whole_number(text).as_deref(), whole, "{text}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn whole_numbers_undo_scientific_notation(number: i128, zeros in 0..5usize) {
        let plain = Some(number.to_string());
        prop_assert_eq!(&whole_number(&format!("{number:.*e}", 39 + zeros)), &plain);
        prop_assert_eq!(&whole_number(&format!("{number}.{}", "0".repeat(zeros))), &plain);
        prop_assert_eq!(whole_number(&format!("{number}.{}1", "0".repeat(zeros))), None);
    }

    /// Most rows are too short for the fast path when parsed alone, which checks its notes too.
    #[test]
    fn the_fast_path_agrees_with_splitting(
        rows in prop::collection::vec(
            ("[0-9]{1,22}|[0-9]{1,9}|[0-9]{1,8}[/:é.][0-9]?", " ?", "[0-9]{1,22}|[0-9]{1,9}|[0-9]{1,8}[/:é.]", "(_-?[0-9]){0,2}\r?"),
            1..40,
        ),
        delimiter in prop::sample::select(&[Delimiter::Tab, Delimiter::Comma, Delimiter::Spaces][..]),
        width in 2..5usize,
        index in prop::option::of("[1-9][0-9]{0,18}_"),
    ) {
        let dialect = Dialect { delimiter, comments: Comments::Marked };
        let (first, index) = (usize::from(index.is_some()), index.unwrap_or_default());
        let plain = RowFormat::plain(Ids::Numbers, Weights::Known(first + 2));
        let row_format = RowFormat { dialect, ends: [first, first + 1], width: Some(width), ..plain };
        let separator = char::from(delimiter.byte()).to_string();
        let lines: Vec<_> = rows.iter()
            .map(|(from, gap, to, rest)| format!("{index}{from}_{gap}{to}{rest}\n").replace('_', &separator))
            .collect();
        let mut together = Collected::default();
        let counts = row_format.parse(lines.concat().as_bytes(), 1, &mut together).unwrap();
        let expected: Vec<_> = rows.into_iter().map(|(from, _, to, _)| [from, to]).collect();
        prop_assert_eq!(together.edges, expected);

        let mut sum = crate::input::notes::Counts::default();
        for (line, row) in (1..).zip(&lines) {
            sum.add(&row_format.parse(row.as_bytes(), line, &mut Collected::default()).unwrap());
        }
        prop_assert_eq!(counts, sum);
    }
}
