//! Reconciliation in rounds: in `compress` and `decompress`, in `simulate`, and with a saved order.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{Folder, number};

const RATELESS: &str = "--design rateless --design-channel bsc";

/// With the files `key`, and `copy` in which one bit in twenty is wrong.
fn with_keys(len: usize) -> Folder {
    let (folder, mut random) = (Folder::new(), Xoshiro256PlusPlus::seed_from_u64(1));
    let key: Vec<u8> = (0..len).map(|_| random.random_range(0..2)).collect();
    let copy = key.iter().map(|bit| bit ^ u8::from(random.random_bool(0.05)));
    folder.write("copy", copy.collect::<Vec<_>>());
    folder.write("key", key);
    folder
}

#[test]
fn only_new_bits_travel_until_the_key_passes() {
    let (folder, size) = (with_keys(3000), "--n 3000 --k 2700 --crc crc32");
    folder.run(&format!("polarfec design {size} {RATELESS} -o order.txt"));
    for sent in ["sent", "sent.txt"] {
        let format = if sent == "sent" { "bytes" } else { "text" };
        let bits = folder.run(&format!(
            "code='{size} --order order.txt' bits=0
            polarfec compress $code key -o {sent}
            until polarfec decompress $code --disclose $bits --syndrome {sent} --copy copy -o got; do
                polarfec compress $code key --since $bits --disclose $((bits += 100)) --out-format {format} >> {sent}
            done
            cmp got key; echo $((300 + bits))"
        ));
        // 3000·h(0.05) is 859.
        assert!((900..=1200).contains(&bits.trim().parse::<u32>().unwrap()), "{bits}");
    }
}

#[test]
fn each_frame_has_its_own_disclosure() {
    let (folder, code) = (with_keys(3 * 256), "--n 256 --k 240 --crc crc16");
    let decompress = format!("polarfec decompress {code} --syndrome sent --copy copy");
    folder.run(&format!("polarfec compress {code} --disclose 256 key -o sent"));
    folder.run(&format!("{decompress} --disclose 256 | cmp - key"));
    folder.refuses(&format!("{decompress} --disclose 257"), "--disclose is 257");
    folder.refuses(&decompress.replace("--copy ", ""), "say --copy");
    let compress = format!("polarfec compress {code} key");
    folder.refuses(&format!("{compress} --disclose 257"), "only 256 bits");
    folder.refuses(&format!("{compress} --disclose 8 --since 8"), "--since");
    folder.refuses(&format!("{compress} --convolution 133"), "cannot code a source");
}

#[test]
fn a_saved_order_discloses_as_its_design_does() {
    let tal_vardy = "--design tal-vardy --design-channel bsc --design-point 0.02";
    for (n, k, design) in
        [(500, 400, tal_vardy), (300, 100, tal_vardy), (140, 40, RATELESS), (128, 112, RATELESS)]
    {
        let (folder, size) = (with_keys(n), format!("--n {n} --k {k} --crc crc8"));
        let compress = format!("polarfec compress {size} key --disclose {k} --out-format text");
        let designed = folder.run(&format!("{compress} {design}"));
        for file in ["order.txt", "order.json"] {
            folder.run(&format!("polarfec design {size} {design} --whole-order -o {file}"));
            assert_eq!(folder.run(&format!("{compress} --order {file}")), designed, "{n} {file}");
        }
        assert_eq!(folder.run(&format!("{compress} --order <(tac order.txt)")), designed);

        let bare = format!("{compress} --frozen <(head -{} order.txt)", n - k - 8);
        let (by_weight, note) = folder.expect(0, &bare);
        assert!(by_weight[..n - k] == designed[..n - k] && by_weight != designed);
        assert!(note.contains("--whole-order"), "{note}");
    }
}

#[test]
fn a_simulation_reports_the_leak_and_resumes() {
    let folder = Folder::new();
    let source = "--n 512 --k 480 --crc crc32 --design rateless --coding source --step 8";
    let flags = format!("{source} --channel bsc --p 0.11 --input soft");
    let row = folder.simulate(&flags);
    let [frames, rounds, leaked] = ["frames", "rounds", "leaked_bits"].map(|x| number(&row, x));
    assert_eq!((frames, &*row["frame_errors"], &*row["design"]), (100.0, "0", "rateless bsc"));
    assert_eq!(leaked, 32.0 * frames + 8.0 * (rounds - frames));
    // h(0.11) is 0.49992.
    let efficiency = number(&row, "efficiency");
    assert!(
        (efficiency - leaked / frames / 255.96).abs() < 1e-4 && (1.1..1.35).contains(&efficiency)
    );

    let run = format!("polarfec simulate {flags} --csv parts.csv");
    let table = folder.run(&format!("{run} --frames 30 > /dev/null; {run} --resume"));
    assert_eq!(folder.rows("parts.csv")[0]["leaked_bits"], row["leaked_bits"]);
    assert!(table.contains(&format!(" {efficiency:.3} ")), "{table}");

    // With everything erased, everything is disclosed.
    let erased = folder.simulate(&format!("{source} --channel bec --p 1 --frames 2"));
    assert!(erased["frame_errors"] == "0" && number(&erased, "leaked_bits") >= 1024.0);
    let short = "polarfec simulate --n 64 --k 40 --ebn0 1 --step 8";
    folder.refuses(&format!("{short} --crc crc8"), "--step is only for source coding");
    folder.refuses(&format!("{short} --coding source"), "--step needs a CRC");
}
