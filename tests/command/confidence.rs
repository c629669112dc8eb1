//! Confidence, evidence and soft output in `decode`, and the predicted rate in `simulate`.

use crate::{Folder, number};

/// In a repetition code of two bits, the message's LLR is the sum of the two.
#[test]
fn a_repetition_code_has_closed_forms() {
    let folder = Folder::new();
    folder.write("soft.txt", "1 2\n-1 0.5\nnan 1\n");
    let decode = "polarfec decode --n 2 --k 1 --list 2 --input llr soft.txt --out-format text";
    let bits = folder.expect(1, &format!("{decode} --confidence sure.csv --soft-output llr.txt")).0;
    assert_eq!(bits, "0\n1\n0\n");
    let (rows, llrs) = (folder.rows("sure.csv"), folder.read("llr.txt"));
    for ((row, llrs), [a, b]) in rows.iter().zip(llrs.lines()).zip([[1.0f64, 2.0], [-1.0, 0.5]]) {
        let evidence = (1.0 + (a / 2.0).tanh() * (b / 2.0).tanh()).log2();
        assert!((number(row, "confidence") - 1.0 / (1.0 + (-(a + b).abs()).exp())).abs() < 1e-3);
        assert!((number(row, "evidence") - evidence).abs() < 0.01, "{row:?}");
        assert!(llrs.split(',').all(|llr| (llr.parse::<f64>().unwrap() - (a + b)).abs() < 0.01));
    }
    assert_eq!(folder.read("sure.csv").lines().nth(3), Some("3,false,,"));
    assert_eq!(llrs.lines().nth(2), Some("0.0,0.0"));

    // Without its own input, each bit is known by the other.
    folder.expect(1, &format!("{decode} --soft-output llr.txt --extrinsic"));
    let llrs = folder.read("llr.txt");
    let llrs: Vec<f64> = llrs.trim().split([',', '\n']).map(|x| x.parse().unwrap()).collect();
    assert!([2.0, 1.0, 0.5, -1.0].iter().zip(&llrs).all(|(a, b)| (a - b).abs() < 0.01), "{llrs:?}");

    // The confidences are 0.95 and 0.62, and the evidence 0.43 and -0.17 bits.
    for limit in ["--min-confidence 0.9", "--min-evidence 0.2"] {
        let script = format!("{decode} {limit} --drop-failed --soft-output llr.f32");
        assert_eq!(folder.expect(1, &script).0, "0\n");
        assert_eq!(folder.run("polarfec decode --n 2 --k 1 llr.f32 --out-format text"), "0\n");
    }
    folder.refuses(&format!("{decode} --confidence c.csv --arithmetic min-sum"), "--arithmetic");
    folder.refuses(&format!("{decode} --soft-output soft.txt"), "--soft-output soft.txt is also");
    folder.refuses(&format!("{decode} --confidence -"), "cannot both be standard output");
}

#[test]
fn the_predicted_rate_is_near_the_counted_one() {
    let folder = Folder::new();
    for (flags, tolerance) in [
        ("--n 128 --k 64 --list 8 --ebn0 2", 0.15),
        ("--n 128 --k 64 --list 32 --adaptive --ebn0 1.5", 0.15),
        ("--n 1024 --k 512 --ebn0 2.3", 0.25),
        ("--n 256 --k 128 --list 4 --coding source --channel bsc --p 0.06", 0.25),
    ] {
        let row = folder.simulate(&format!("{flags} --errors 800"));
        let ratio = number(&row, "predicted_fer") / number(&row, "fer");
        assert!((ratio - 1.0).abs() < tolerance && ratio != 1.0, "{flags}: {ratio}");
    }
}

#[test]
fn a_rate_is_predicted_only_where_that_can_be_done() {
    for flags in [
        "--ebn0 2 --arithmetic min-sum",
        "--ebn0 2 --crc crc16",
        "--ebn0 2 --input soft",
        "--ebn0 2 --modulation qpsk",
        "--ebn0 2 --list 4 --min-confidence 0.9",
        "--ebn0 7 --list 4",
    ] {
        let row = Folder::new().simulate(&format!("--n 64 --k 32 --frames 2000 {flags}"));
        assert_eq!(row["predicted_fer"], "", "{flags}");
    }
}

#[test]
fn a_least_confidence_bounds_the_undetected_errors() {
    let folder = Folder::new();
    let flags = "--n 128 --k 64 --list 8 --ebn0 1.5 --frames 10000";
    let [all, sure] =
        ["0", "0.99"].map(|p| folder.simulate(&format!("{flags} --min-confidence {p}")));
    let passed = number(&sure, "frames") - number(&sure, "frame_errors");
    assert!(number(&all, "undetected_errors") > 500.0);
    assert!(number(&sure, "undetected_errors") < 0.01 * passed);
}
