//! `tune`, on codes and rates that take it a moment.

use serde_json::Value;

use crate::{Folder, number};

const QUICK: &str = "--target-fer 0.02 --max-list 32 --effort 0.5";
const UNCHECKED: &str = "--max-undetected 1";

fn tune(folder: &Folder, flags: &str) -> Value {
    folder.run(&format!("polarfec tune {flags} --json best.json --overwrite"));
    serde_json::from_str(&folder.read("best.json")).unwrap()
}

fn flags(entry: &Value) -> String {
    let words = entry["flags"].as_array().unwrap().iter().map(|word| word.as_str().unwrap());
    words.collect::<Vec<_>>().join(" ")
}

#[test]
fn the_flags_build_the_winner_and_it_beats_the_default() {
    let folder = Folder::new();
    for size in ["--n 64 --k 32", "--n 50 --k 20"] {
        let best = tune(&folder, &format!("{size} {QUICK} {UNCHECKED}"));
        let again =
            format!("{} --ebn0 {} --frames {}", flags(&best), best["point"], best["frames"]);
        assert_eq!(
            number(&folder.simulate(&again), "frame_errors"),
            best["frame_errors"].as_f64().unwrap()
        );

        let other_noise = format!("--ebn0 {} --seed 7 --errors 400", best["ebn0_db"]);
        let fer = |code: &str| number(&folder.simulate(&format!("{code} {other_noise}")), "fer");
        assert!((0.015..0.026).contains(&fer(&flags(&best))), "{best:#}");
        assert!(
            fer(&format!("{size} --crc crc11")) > 0.04 && best["gap_db"].as_f64().unwrap() < 0.4
        );

        let flags = flags(&best);
        let bits = "1".repeat(best["k"].as_u64().unwrap() as usize) + "\n";
        folder.write("bits.txt", &bits);
        folder.run(&format!("polarfec encode {flags} bits.txt -o sent.f32"));
        assert_eq!(
            folder.run(&format!("polarfec decode {flags} sent.f32 --out-format text")),
            bits
        );

        let lines = best["c"].as_str().unwrap();
        folder.write("best.c", format!("#include <polarfec.h>\nvoid f(void) {{\n{lines}\n}}\n"));
        folder.run(&format!("cc -fsyntax-only -I '{}/include' best.c", env!("CARGO_MANIFEST_DIR")));
    }
}

#[test]
fn the_seed_alone_decides_the_result() {
    let folder = Folder::new();
    let [one, three] =
        [1, 3].map(|threads| tune(&folder, &format!("--n 32 --k 12 {QUICK} --threads {threads}")));
    assert!(["flags", "point", "frames"].iter().all(|&key| one[key] == three[key]));
}

#[test]
fn limits_are_kept_or_said_to_be_out_of_reach() {
    let folder = Folder::new();
    // Of 1000 lost frames, 10 may pass by default. Chance adds up to two standard deviations.
    for (limit, most) in [("", 16.0), ("--max-undetected 2e-5", 3.0)] {
        let best = tune(&folder, &format!("--n 64 --k 24 {QUICK} {limit}"));
        let row =
            folder.simulate(&format!("{} --ebn0 {} --errors 1000", flags(&best), best["ebn0_db"]));
        assert!(number(&row, "undetected_errors") <= most, "{best:#}");
    }
    for limit in ["--max-microseconds 0.001", "--max-undetected 1e-15"] {
        let notes = folder.expect(1, &format!("polarfec tune --n 64 --k 24 {QUICK} {limit}")).1;
        assert!(notes.contains("no code keeps to"), "{notes}");
    }
}

#[test]
fn the_smallest_codes_and_bad_flags() {
    let folder = Folder::new();
    for size in ["--n 2 --k 1", "--n 3 --k 3", "--n 64 --k 1"] {
        let best = tune(&folder, &format!("{size} {QUICK} {UNCHECKED}"));
        assert!(flags(&best).starts_with(size));
        // One bit gains nothing by a code: Q(√(2 Eb/N0)) is 0.02 at 3.24 dB.
        assert!(
            best["k"] != 1 || (best["ebn0_db"].as_f64().unwrap() - 3.24).abs() < 0.3,
            "{best:#}"
        );
    }
    folder.simulate("--n 8 --k 4 --ebn0 1");
    for (flags, cause) in [
        ("--n 64 --k 65", "--k"),
        ("--n 64 --k 0", "--k"),
        ("--n 0 --k 0", "--n"),
        ("--n 100000 --k 5", "--n is 100000, but the limit is 65536"),
        ("--n 64 --k 8 --target-fer 0", "--target-fer"),
        ("--n 64 --k 8 --max-list 0", "--max-list"),
        ("--n 64 --k 8 --effort nan", "--effort"),
        ("--n 64 --k 8 --json no/such.json", "--json"),
        ("--n 64 --k 8 --json row.csv", "--overwrite"),
    ] {
        folder.refuses(&format!("polarfec tune {flags}"), cause);
    }
}
