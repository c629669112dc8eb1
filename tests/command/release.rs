//! Files that earlier releases wrote. Their results had fewer columns.

use crate::Folder;
use crate::simulate::{SMALL, counts};

#[test]
fn its_results_are_resumed_and_merged() {
    let folder = Folder::new();
    folder.write("old.csv", include_str!("../release/results.csv"));
    folder.run(&format!("{SMALL} --frames 1000 --csv same.csv"));
    assert_eq!(counts(folder.rows("same.csv")), counts(folder.rows("old.csv")));
    assert!(folder.read("same.csv").starts_with(folder.read("old.csv").lines().next().unwrap()));

    folder.run(&format!("{SMALL} --frames 500 --seed 2 --csv new.csv"));
    folder.run("polarfec merge old.csv new.csv --csv all.csv");
    let (all, new) = (&folder.rows("all.csv")[0], &folder.rows("new.csv")[0]);
    assert!(all["frames"] == "1500" && all["predicted_fer"] == new["predicted_fer"]);
    folder.run(&format!("{SMALL} --frames 2000 --csv old.csv --resume"));
    folder.run(&format!("{SMALL} --frames 2000 --csv whole.csv"));
    assert_eq!(counts(folder.rows("old.csv")), counts(folder.rows("whole.csv")));

    folder.write("old.json", include_str!("../release/results.json"));
    folder.run("polarfec plot old.json -o old.svg");
    folder.run(&format!("{SMALL} --frames 2000 --json old.json --resume"));
    folder.run("polarfec merge old.json --csv resumed.csv");
    assert_eq!(counts(folder.rows("resumed.csv")), counts(folder.rows("whole.csv")));
}

/// They had a list of 8 for a CRC, designed for BPSK whatever was sent, and predicted with a CRC.
#[test]
fn results_of_the_old_defaults_are_resumed_with_them() {
    let folder = Folder::new();
    let command = "polarfec simulate --n 128 --k 48 --crc crc16 --design gaussian --modulation qam16 --ebn0 5";
    folder.write("old.csv", include_str!("old-defaults.csv"));
    folder.run(&format!("{command} --frames 1024 --csv old.csv --resume"));
    let [row] = &folder.rows("old.csv")[..] else { panic!("the point is there twice") };
    let cells = ["frames", "list_size", "adaptive", "design", "predicted_fer"].map(|x| &row[x]);
    assert_eq!(cells, ["1024", "8", "false", "gaussian", ""]);
}

#[test]
fn its_frozen_sets_give_the_same_codeword() {
    let folder = Folder::new();
    folder.write("set.txt", include_str!("../release/frozen.txt"));
    folder.write("set.json", include_str!("../release/frozen.json"));
    let encode = "printf old | polarfec encode --n 64 --k 24 --crc crc8 --in-format packed";
    for set in ["--frozen set.txt", "--frozen set.json", "--design tal-vardy --design-point 1.5"] {
        assert_eq!(
            folder.run(&format!("{encode} {set} --out-format text")),
            "0111010111011001001100100110000100111011011010000111110011010000\n"
        );
    }
}
