//! What holds for every reader: encodings change nothing, and a file that is cut short or
//! absurdly large is refused.

use std::io::Write;

use perron::formats::Format;

use crate::samples::{MPS, OPB, SAMPLES, assert_refused, lcp, program, read};

#[test]
fn how_a_file_was_saved_changes_nothing() {
    for (extension, text) in SAMPLES {
        let units = |mark: &str| format!("{mark}{text}").encode_utf16().collect::<Vec<_>>();
        let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        gzip.write_all(text.as_bytes()).unwrap();
        let variants: [Vec<u8>; 11] = [
            text.replace(' ', "\u{a0}").into(),
            format!("\u{feff}{text}").into(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.replace(' ', "\t").into(),
            text.trim_end().into(),
            text.chars().map(|latin1| latin1 as u8).collect(),
            units("\u{feff}")
                .into_iter()
                .flat_map(u16::to_le_bytes)
                .collect(),
            units("\u{feff}")
                .into_iter()
                .flat_map(u16::to_be_bytes)
                .collect(),
            units("").into_iter().flat_map(u16::to_le_bytes).collect(),
            gzip.finish().unwrap(),
        ];
        for variant in variants {
            for name in [extension, "txt"] {
                assert_eq!(
                    read(name, &variant).unwrap().program,
                    program(extension, text)
                );
            }
        }
    }
    assert_eq!(read("txt", OPB).unwrap().format, Format::Opb);
    assert_eq!(program("mps", &MPS.to_lowercase()), program("mps", MPS));
}

#[test]
fn a_truncated_file_is_an_error() {
    for (extension, text) in SAMPLES {
        for length in 0..text.trim_end().len() {
            let cut = &text.as_bytes()[..length];
            assert!(
                read(extension, cut).is_err(),
                "{}",
                String::from_utf8_lossy(cut)
            );
        }
    }
}

#[test]
fn absurd_headers_are_refused() {
    for size in ["1099511627776", "2000000000"] {
        assert_refused("cnf", &format!("p cnf {size} 1\n1 0\n"), 1, "limit");
        assert_refused(
            "opb",
            &format!("* #variable= {size} #constraint= 1\n+1 x1 >= 1;\n"),
            1,
            "limit",
        );
        assert!(read("kp", format!("{size} 5\n1 1\n")).is_err());
        assert!(
            lcp(&format!("coordinate real general\n{size} {size} 0\n"))
                .unwrap_err()
                .contains("limit")
        );
    }
}

#[test]
fn gzip_that_is_cut_short_or_expands_absurdly_is_refused() {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    gzip.write_all(&vec![b' '; 1 << 20]).unwrap();
    let member = gzip.finish().unwrap();
    assert!(
        read("mps", &member[..member.len() - 1])
            .unwrap_err()
            .contains("cut short")
    );
    assert!(
        read("mps", member.repeat(2000))
            .unwrap_err()
            .contains("expands")
    );
}
