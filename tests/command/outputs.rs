//! The one rule for what an output may replace, and outputs that cannot be written.

use crate::Folder;
use crate::simulate::{SMALL, counts};

const CODE: &str = "--n 128 --k 64 --crc crc16";
const TUNE: &str = "polarfec tune --n 32 --k 8 --target-fer 0.1 --max-list 1 --effort 0.1";

/// Holds `zeros`, 5000 messages, and their codewords in `a.f32`.
fn with_frames() -> Folder {
    let folder = Folder::new();
    folder.run(&format!("head -c 320000 /dev/zero > zeros; polarfec encode {CODE} zeros -o a.f32"));
    folder
}

#[test]
fn an_input_is_no_output_under_any_name() {
    let folder = with_frames();
    folder.run("cp a.f32 copy; ln a.f32 hard; ln -s a.f32 soft; ln -s . here");
    for files in [
        "-o a.f32 < a.f32",
        "a.f32 -o hard --overwrite",
        "soft -o a.f32",
        "a.f32 >> a.f32",
        "/dev/stdin --soft-output hard < a.f32",
        "a.f32 -o new --confidence here/new",
    ] {
        folder.refuses(&format!("polarfec decode {CODE} {files}"), "is also an input or another");
    }
    folder.refuses(&format!("ulimit -f 9000; polarfec encode {CODE} zeros >> zeros"), "is also");
    folder.run("cmp a.f32 copy");
}

#[test]
fn results_are_replaced_only_on_request() {
    let folder = with_frames();
    folder.run(&format!(
        "{SMALL} --csv a.csv --json a.json > printed; {TUNE} --seed 2 --json t.json"
    ));
    folder.write("paper", "Eb/N0;BLER\n1;0,5\n");
    for command in [
        "polarfec design --n 8 --k 4 -o",
        &format!("polarfec decode {CODE} a.f32 -o bits --confidence"),
        &format!("polarfec encode {CODE} zeros -o"),
        &format!("{TUNE} --json"),
    ] {
        for results in ["a.csv", "a.json", "t.json", "printed", "paper"] {
            folder.refuses(&format!("cp {results} old; {command} old"), "say --overwrite");
            folder.run(&format!("cmp {results} old"));
        }
        // A script may run twice.
        folder.run(&format!("{command} old --overwrite; {command} old"));
    }
    folder.refuses("polarfec plot a.csv -o paper", "say --overwrite");
    folder.run("for run in 1 2; do polarfec plot a.csv --title 'FER over Eb/N0' -o a.svg; done");
}

#[test]
fn an_input_with_no_frames_empties_nothing() {
    let folder = Folder::new();
    let decode = format!("polarfec decode {CODE} -o out < /dev/null");
    assert_eq!(folder.run(&format!("{decode}; cat out")), "");
    folder.write("out", "earlier");
    folder.refuses(&decode, "holds no frames");
    assert_eq!(folder.read("out"), "earlier");
}

#[test]
fn resuming_keeps_both_files_whole() {
    let folder = Folder::new();
    folder.run(&format!("{SMALL} --frames 500 --csv a.csv; {SMALL} --frames 900 --json b.json"));
    folder.run(&format!("{SMALL} --frames 700 --csv a.csv --json b.json --resume"));
    folder.run(&format!("{SMALL} --frames 900 --csv whole.csv"));
    assert_eq!(counts(folder.rows("a.csv")), counts(folder.rows("whole.csv")));

    folder.run("polarfec simulate --n 64 --k 8 --ebn0 0 --json other.json; cp other.json copy");
    folder.refuses(&format!("{SMALL} --csv a.csv --json other.json --resume"), "settings differ");
    folder.run("cmp other.json copy");
}

#[test]
fn resuming_keeps_added_columns_and_the_mode() {
    let folder = Folder::new();
    folder.run(&format!(
        "{SMALL} --frames 500 --csv plain.csv
         printf 'Room,gain\\n\"lab, B\",-3.5\\n007,\\n' | paste -d, plain.csv - > a.csv; chmod 640 a.csv
         {SMALL} --frames 900 --csv a.csv --json a.json --resume
         polarfec merge a.json --csv b.csv"
    ));
    for rows in [folder.rows("a.csv"), folder.rows("b.csv")] {
        let cells: Vec<_> = rows.iter().map(|x| [&x["frames"], &x["Room"], &x["gain"]]).collect();
        assert_eq!(cells, [["900", "lab, B", "-3.5"], ["900", "007", ""]]);
    }
    assert_eq!(folder.run("stat -c %a a.csv"), "640\n");
}

#[test]
fn a_full_disk_is_reported() {
    let folder = with_frames();
    folder.run(&format!("{SMALL} --csv a.csv"));
    let decode = format!("polarfec decode {CODE} a.f32");
    for command in [SMALL, TUNE, "polarfec merge a.csv", "polarfec design --n 8 --k 4", &decode] {
        folder.refuses(&format!("{command} > /dev/full"), "cannot write standard output");
    }
    folder.refuses(&format!("{SMALL} --csv /dev/full"), "cannot write /dev/full");
    folder.run(&format!("{decode} 2> /dev/full | cmp - zeros"));
    folder.expect(2, &format!("{decode} --list 0 2> /dev/full"));
}

#[test]
fn a_reader_that_leaves_ends_only_its_own_output() {
    let folder = with_frames();
    folder
        .run(&format!("polarfec decode {CODE} a.f32 -o out --confidence - | true; cmp out zeros"));
    folder.run(&format!("polarfec encode {CODE} /dev/zero | head -c 1"));
}
