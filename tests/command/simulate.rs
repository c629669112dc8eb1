//! `simulate`, `merge` and `compare`.

use std::process::Stdio;
use std::time::Duration;

use crate::{Folder, Row, number, outside_data};

pub const SMALL: &str = "polarfec simulate --n 128 --k 64 --ebn0 1,2";

pub fn counts(rows: Vec<Row>) -> Vec<[f64; 4]> {
    let columns = ["point", "frames", "frame_errors", "bit_errors"];
    rows.iter().map(|row| columns.map(|column| number(row, column))).collect()
}

/// With no frozen bit, a systematic code is no code, and its error rates have closed forms.
#[test]
fn channels_have_their_textbook_error_rates() {
    let folder = Folder::new();
    let snr = 10f64.powf(0.4);
    for (channel, ber) in [
        ("--ebn0 4", libm::erfc(snr.sqrt()) / 2.0),
        ("--channel rayleigh --ebn0 4", (1.0 - (snr / (1.0 + snr)).sqrt()) / 2.0),
        ("--channel bsc --p 0.03", 0.03),
        ("--channel bec --p 0.06", 0.03),
    ] {
        let row = folder.simulate(&format!("--n 16 --k 16 --systematic --frames 1e5 {channel}"));
        let fer = 1.0 - (1.0f64 - ber).powi(16);
        for (column, exact) in [("ber", ber), ("fer", fer)] {
            let width =
                number(&row, &format!("{column}_high")) - number(&row, &format!("{column}_low"));
            assert!(
                (number(&row, column) - exact).abs() < width && width < 0.04 * exact,
                "{row:?}"
            );
        }
        assert_eq!(row["undetected_errors"], row["frame_errors"]);
    }
    // A repetition code gains nothing at the same Eb/N0.
    let row = folder.simulate("--n 8 --k 1 --ebn0 4 --errors 4000");
    assert!((number(&row, "fer") / (libm::erfc(snr.sqrt()) / 2.0) - 1.0).abs() < 0.06);
}

#[test]
fn the_union_bound_is_close_to_simulation() {
    let folder = Folder::new();
    for channel in ["--ebn0 3", "--channel bsc --p 0.045", "--channel bec --p 0.31"] {
        let flags = format!("--n 1024 --k 512 --design tal-vardy {channel}");
        let prediction = folder.expect(0, &format!("polarfec design {flags}")).1;
        let bound: f64 = prediction.split_whitespace().last().unwrap().parse().unwrap();
        let fer = number(&folder.simulate(&format!("{flags} --errors 300")), "fer");
        assert!(
            (3e-4..3e-3).contains(&fer) && (0.85..1.3).contains(&(bound / fer)),
            "{bound} {fer}"
        );
    }
}

#[test]
fn source_coding_fails_as_often_as_channel_coding() {
    let folder = Folder::new();
    let flags = "--n 256 --k 128 --design tal-vardy --channel bsc --p 0.05 --errors 1000";
    let [source, channel] =
        ["source", "channel"].map(|x| folder.simulate(&format!("{flags} --coding {x}")));
    assert!((number(&source, "fer") / number(&channel, "fer") - 1.0).abs() < 0.15);
}

#[test]
fn a_crc_leaves_few_errors_undetected() {
    let row = Folder::new().simulate("--n 128 --k 64 --crc crc8 --list 4 --ebn0 0 --frames 10000");
    let share = number(&row, "undetected_errors") / number(&row, "frame_errors");
    assert!((1.0 / 256.0..8.0 / 256.0).contains(&share), "{share}");
}

#[test]
fn the_erasure_decoder_is_never_wrong_and_fails_twice_as_often_as_a_guess() {
    let folder = Folder::new();
    let flags = "--n 256 --k 128 --design bhattacharyya --channel bec --p 0.27 --errors 500";
    let (guessing, exact) =
        (folder.simulate(flags), folder.simulate(&format!("{flags} --arithmetic erasure")));
    assert_eq!(exact["undetected_errors"], "0");
    assert!((1.6..2.4).contains(&(number(&exact, "fer") / number(&guessing, "fer"))));
}

/// With no frozen bit, a systematic code is no code, and a symbol's bits are its nearest point's.
#[test]
fn modulations_have_their_textbook_error_rates() {
    let folder = Folder::new();
    let q =
        |ebn0_db: f64, factor: f64| libm::erfc((factor * 10f64.powf(ebn0_db / 10.0)).sqrt()) / 2.0;
    for (flags, ber) in [
        ("bpsk --ebn0 4", q(4.0, 1.0)),
        ("qpsk --ebn0 4", q(4.0, 1.0)),
        ("8psk --ebn0 8", q(8.0, 3.0 * (std::f64::consts::PI / 8.0).sin().powi(2)) * 2.0 / 3.0),
        ("qam16 --ebn0 8", q(8.0, 0.4) * 0.75),
        ("qpsk --channel rayleigh --ebn0 10", (1.0 - (10.0f64 / 11.0).sqrt()) / 2.0),
    ] {
        let row = folder
            .simulate(&format!("--n 4096 --k 4096 --systematic --frames 200 --modulation {flags}"));
        assert!((number(&row, "ber") / ber - 1.0).abs() < 0.08, "{flags}: {ber} {row:?}");
    }
    let coded = "--n 256 --k 112 --crc crc16 --modulation qam16 --ebn0 4.5 --frames 1500";
    let [one, three] =
        [1, 3].map(|threads| folder.simulate(&format!("{coded} --threads {threads}")));
    assert!(
        one["bit_errors"] == three["bit_errors"] && (0.001..0.2).contains(&number(&one, "fer"))
    );
    assert!(folder.run("polarfec plot row.csv -o -").contains("approximation (64 symbols, 112)"));
}

/// A set for BPSK at 7 dB loses nine frames in ten.
#[test]
fn a_named_design_allows_for_the_modulation() {
    let folder = Folder::new();
    for design in ["gaussian", "tal-vardy"] {
        let flags = "--n 2048 --k 1024 --crc crc16 --modulation qam64 --ebn0 7 --frames 500";
        let row = folder.simulate(&format!("{flags} --design {design}"));
        assert!(number(&row, "frame_errors") <= 4.0, "{row:?}");
    }
}

/// With no code, QPSK loses a bit with probability Q(√(Es/N0)), and BPSK with Q(√(2 Es/N0)).
#[test]
fn points_may_be_per_symbol() {
    let folder = Folder::new();
    for (flags, esn0) in [("--k 4096 --modulation qpsk", 0.5), ("--k 4096", 1.0)] {
        let row = folder.simulate(&format!("--n 4096 --systematic --frames 99 --esn0 5 {flags}"));
        let ber = libm::erfc((esn0 * 10f64.sqrt()).sqrt()) / 2.0;
        assert!((number(&row, "ber") / ber - 1.0).abs() < 0.06 && row["point"] == "5.0", "{row:?}");
    }
    // At a rate of 1/10, the two are 10 dB apart.
    let [symbol, bit] =
        ["--esn0 -7", "--ebn0 3"].map(|x| folder.simulate(&format!("--n 80 --k 8 {x}")));
    assert_eq!(symbol["bit_errors"], bit["bit_errors"]);
}

#[test]
fn a_crc_gets_the_ladder_unless_a_list_is_given() {
    let folder = Folder::new();
    let flags = "--n 256 --k 112 --crc crc16 --ebn0 2 --frames 4000";
    let [ladder, list] = ["", "--list 8"].map(|list| folder.simulate(&format!("{flags} {list}")));
    assert_eq!([&ladder["list_size"], &ladder["adaptive"]], ["32", "true"]);
    assert_eq!([&list["list_size"], &list["adaptive"]], ["8", "false"]);
    assert!(number(&ladder, "frame_errors") < 0.7 * number(&list, "frame_errors"));
}

/// Arıkan's code against the same rows without a convolution, and each way to another length.
#[test]
fn the_flags_of_a_code_reach_it() {
    let folder = Folder::new();
    let fer = |flags: &str| number(&folder.simulate(&format!("{flags} --errors 200")), "fer");
    let plain = "--n 128 --k 64 --ebn0 2.5 --list 32 --adaptive";
    assert!(fer(&format!("{plain} --design reed-muller --convolution 133")) < fer(plain) / 2.0);
    let high_rate = "--n 300 --k 250 --ebn0 4.5";
    let shortened = fer(&format!("{high_rate} --rate-matching shorten"));
    assert_eq!(fer(high_rate), shortened);
    assert_eq!(folder.rows("row.csv")[0]["rate_matching"], "shorten");
    assert!(fer(&format!("{high_rate} --rate-matching puncture")) > 1.3 * shortened);
}

#[test]
fn the_names_of_python_work_as_flags() {
    let flags = "--design reed_muller --list-size 2 --arithmetic min_sum --frames 10";
    let row = Folder::new().simulate(&format!("--n 32 --k 16 --ebn0 1 {flags}"));
    let named = ["design", "list_size", "arithmetic"].map(|column| &row[column]);
    assert_eq!(named, ["reed-muller", "2", "min-sum"]);
}

#[test]
fn the_seed_alone_decides_the_counts() {
    let folder = Folder::new();
    let run = |flags| {
        folder.run(&format!("{SMALL} --errors 3000 --csv a.csv --overwrite {flags}"));
        counts(folder.rows("a.csv"))
    };
    let one = run("--seed 5 --threads 1");
    assert_eq!(one, run("--seed 5 --threads 2"));
    assert_eq!(one, run("--seed 5 --threads 7"));
    assert_ne!(one, run("--seed 6"));
}

#[test]
fn a_resumed_run_equals_an_unbroken_one() {
    let folder = Folder::new();
    folder.run(&format!("{SMALL} --frames 5000 --csv whole.csv"));
    folder.run("polarfec simulate --n 128 --k 64 --ebn0 1 --frames 777 --json part.json");
    folder.run(&format!("{SMALL} --frames 5000 --json part.json --csv part.csv --resume"));
    assert_eq!(counts(folder.rows("part.csv")), counts(folder.rows("whole.csv")));

    let before = folder.read("whole.csv");
    folder.refuses(&format!("{SMALL} --csv whole.csv"), "--resume");
    folder.refuses(&format!("{SMALL} --csv whole.csv --resume --list 2"), "line 2 has list_size 1");
    folder.refuses(&format!("{SMALL} --csv whole.csv --resume --seed 2"), "--seed");
    assert_eq!(folder.read("whole.csv"), before);
}

#[test]
fn a_signal_loses_no_saved_work() {
    let folder = Folder::new();
    let command = "polarfec simulate --n 64 --k 32 --ebn0 0 --crc crc6 --list 32 --threads 1";
    for (signal, status) in [("INT", Some(130)), ("TERM", Some(130)), ("KILL", None)] {
        let file = format!("{signal}.csv");
        let mut shell = folder.shell(&format!("exec {command} --frames 1e12 --csv {file}"));
        let mut child = shell.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        while !folder.0.join(&file).exists() && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(10));
        }
        let saved = number(&folder.rows(&file)[0], "frames");
        folder.run(&format!("kill -{signal} {}", child.id()));
        assert_eq!(child.wait().unwrap().code(), status);
        let frames = number(&folder.rows(&file)[0], "frames");
        assert!(frames >= saved && saved > 0.0);
        let more = format!("{command} --frames {}", frames + 1000.0);
        folder.run(&format!("{more} --csv {file} --resume; {more} --csv whole.csv --overwrite"));
        assert_eq!(counts(folder.rows(&file)), counts(folder.rows("whole.csv")));
    }
}

#[test]
fn a_time_limit_ends_a_point_with_no_errors() {
    let row = Folder::new().simulate("--n 128 --k 64 --ebn0 30 --time 0.003m");
    assert!(
        number(&row, "frames") > 0.0
            && number(&row, "fer") == 0.0
            && number(&row, "fer_high") > 0.0
    );
}

#[test]
fn shards_from_gnu_parallel_add_up() {
    let folder = Folder::new();
    folder.run(&format!("parallel {SMALL} --frames 10000 --shard {{}}/3 --csv {{}}.csv ::: 1 2 3"));
    folder.run(
        "polarfec merge 1.csv 2.csv --json 12.json; polarfec merge 3.csv 12.json --csv all.csv",
    );
    let parts = ["1.csv", "2.csv", "3.csv"].map(|name| counts(folder.rows(name)));
    assert_ne!(parts[1], parts[2]);
    for (point, sum) in counts(folder.rows("all.csv")).iter().enumerate() {
        assert_eq!(sum[1], 10000.0);
        assert_eq!(sum[3], parts.iter().map(|part| part[point][3]).sum::<f64>());
    }
    folder.refuses("polarfec merge 1.csv 2.csv 1.csv", "given twice");
    folder.refuses("polarfec merge all.csv 2.csv", "given twice");
    folder.refuses("polarfec merge 1.csv 2.csv --csv 1.csv", "--csv 1.csv is also an input");
    // Only a merge that loses nothing replaces its output unasked.
    folder.run("polarfec merge 1.csv 2.csv 3.csv --json 12.json");
    folder.write("notes.csv", "my notes");
    for output in ["all.csv", "notes.csv"] {
        let (before, merge) = (folder.read(output), format!("polarfec merge 1.csv --csv {output}"));
        folder.refuses(&merge, "--overwrite");
        assert_eq!(folder.read(output), before);
        folder.run(&format!("{merge} --overwrite"));
        assert_eq!(counts(folder.rows(output)), parts[0]);
    }
    for (flag, column) in [("--systematic", "systematic"), ("--design reed-muller", "design")] {
        folder.run(&format!("{SMALL} --seed 9 {flag} --csv other.csv --overwrite"));
        folder
            .refuses("polarfec merge 1.csv other.csv", &format!("other.csv, line 2 has {column}"));
    }
}

#[test]
fn several_decoders_in_one_run_equal_one_run_each() {
    let folder = Folder::new();
    let several = format!("{SMALL} --frames 600 --list 1,4 --arithmetic theta,min-sum");
    folder.run(&format!("{SMALL} --frames 600 --list 4 --shard 2/2 --csv early.csv"));
    folder.run(&format!("{several} --shard 1/2 --csv 1.csv; {several} --shard 2/2 --csv 2.csv"));
    assert_eq!(counts(folder.rows("2.csv"))[4..6], counts(folder.rows("early.csv")));
    folder.run("polarfec merge early.csv 1.csv --csv all.csv");
    let frames: Vec<_> = folder.rows("all.csv").iter().map(|row| number(row, "frames")).collect();
    assert_eq!(frames, [600.0, 600.0, 300.0, 300.0, 300.0, 300.0, 300.0, 300.0]);
    folder.refuses(&format!("{several} --label one"), "--label");
    folder.refuses("polarfec decode --n 8 --k 4 --list 1,2", "--list");
}

#[test]
fn a_pipe_gets_plain_lines_and_a_terminal_gets_progress() {
    let folder = Folder::new();
    let command = "polarfec simulate --n 128 --k 64 --ebn0 -0.1:0.1:0.2 --seconds 0.15";
    let plain = folder.run(command);
    let points: Vec<_> =
        plain.lines().skip(2).map(|line| line.split_whitespace().next().unwrap()).collect();
    assert_eq!(points, ["-0.1", "0", "0.1", "0.2"]);
    assert!(!plain.contains(['\r', '\x1b']));
    assert!(
        folder.run(&format!("TERM=xterm script -qec '{command}' /dev/null")).contains("] 100%")
    );
    let json: serde_json::Value =
        serde_json::from_str(&folder.run(&format!("{SMALL} --frames 9 --json"))).unwrap();
    assert_eq!(json[1]["frames"], 9);
}

#[test]
fn bad_flags_are_named() {
    let folder = Folder::new();
    for (flags, cause) in [
        ("--n 1 --k 1 --ebn0 1", "--n is 1"),
        ("--n 33554432 --k 50 --ebn0 1", "--n is 33554432"),
        ("--n 2048 --k 50 --design nr --ebn0 1", "--n is 2048"),
        ("--n 64 --k 65 --ebn0 1", "--k"),
        ("--n 64 --k 0 --ebn0 1", "--k"),
        ("--n 64 --k 60 --crc crc8 --ebn0 1", "--k"),
        ("--n 64 --ebn0 1", "--k"),
        // The design would end in an error of its own, so the list is refused before it.
        ("--n 16777216 --k 99 --design nr --list 128 --ebn0 1", "--list times --n"),
        ("--nr uci --a 5 --e 100 --ebn0 1", "--a"),
        ("--nr dci --a 40 --e 20 --ebn0 1", "--e"),
        ("--nr dci --a 40 --ebn0 1", "--e"),
    ] {
        folder.refuses(&format!("polarfec simulate {flags}"), cause);
    }
    for (flags, cause) in [
        ("", "--ebn0"),
        ("--ebn0 1:3:0.5", "--ebn0"),
        ("--ebn0 1:0:3", "--ebn0"),
        ("--ebn0 0:1e-9:3", "--ebn0"),
        ("--ebn0 nan", "--ebn0"),
        ("--ebn0 400", "--ebn0"),
        ("--p 0.1", "--channel"),
        ("--channel bsc --ebn0 1", "--p"),
        ("--channel bsc --p 0.7", "--p"),
        ("--channel bsc --p 0.1 --design gaussian", "gaussian is for awgn"),
        ("--channel bec --p 0.1,0 --design tal-vardy", "--design-point"),
        ("--channel rayleigh --ebn0 1 --design gaussian", "--design-point"),
        ("--ebn0 1 --design-point 2", "--design-point"),
        ("--ebn0 1 --design gaussian --design-point 99", "--design-point"),
        ("--ebn0 1 --crc crc7", "--crc"),
        ("--ebn0 1 --list 0", "--list"),
        ("--ebn0 1 --list 1025", "--list"),
        ("--ebn0 1 --adaptive", "--adaptive"),
        ("--ebn0 1 --esn0 1", "--esn0"),
        ("--ebn0 1 --design best", "one of default, nr"),
        ("--ebn0 1 --convolution 139", "--convolution"),
        ("--ebn0 1 --convolution 133 --systematic", "--systematic"),
        ("--ebn0 1 --min-confidence 99", "--min-confidence"),
        ("--ebn0 1 --min-confidence 0.9 --arithmetic min-sum", "--arithmetic"),
        ("--ebn0 1 --modulation qam32", "--modulation"),
        ("--channel bsc --p 0.1 --modulation qpsk", "--modulation"),
        ("--ebn0 1 --arithmetic erasure", "--arithmetic"),
        ("--ebn0 1 --errors 0", "--errors"),
        ("--ebn0 1 --seconds nan", "--seconds"),
        ("--ebn0 1 --shard 3/2", "--shard"),
        ("--ebn0 1 --threads 0", "--threads"),
        ("--ebn0 1 --resume", "--resume"),
        ("--ebn0 1 --csv no/such.csv", "--csv"),
        ("--ebn0 1 --csv a --json a", "--json"),
        ("--ebn0 1 --csv - --json", "--csv and --json"),
        ("--ebn0 1 --plot a.png", "--plot"),
        ("--ebn0 1 --frozen none.txt", "--frozen"),
    ] {
        folder.refuses(&format!("polarfec simulate --n 64 --k 32 {flags}"), cause);
    }
}

#[test]
fn compare_tells_better_from_worse() {
    let folder = Folder::new();
    let table = |errors| format!("n,k,point,frames,frame_errors\n128,64,2,10000,{errors}\n");
    for (errors, status, verdict) in [(300, 1, "WORSE"), (1400, 0, "level"), (5000, 0, "better")] {
        folder.write("table.csv", table(errors));
        assert!(
            folder.expect(status, "polarfec compare table.csv").0.trim_end().ends_with(verdict)
        );
    }
}

#[test]
#[ignore = "needs POLARFEC_DATA"]
fn the_quick_outside_rates_are_met() {
    let table = outside_data("published_fer.csv");
    let report = Folder::new().run(&format!(
        "polarfec compare '{table}' --min-fer 5e-3 --errors 100 --min-frames 1 --input soft"
    ));
    assert_eq!(report.lines().count(), 1 + 13, "{report}");
}
