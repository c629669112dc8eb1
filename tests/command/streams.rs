//! `encode`, `decode`, `compress` and `decompress`.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{Folder, outside_data};

const CODE: &str = "--n 64 --k 20 --crc crc16";

fn random_bits(len: usize) -> Vec<u8> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    (0..len).map(|_| random.random_range(0..2)).collect()
}

#[test]
fn the_codeword_is_the_sum_of_the_rows() {
    // Rows 3, 6 and 7 of the transform are 11110000, 10101010 and 11111111.
    let codeword = Folder::new().run("echo 1011 | polarfec encode --n 8 --k 4 --out-format text");
    assert_eq!(codeword, "10100101\n");
}

#[test]
fn every_bit_format_goes_there_and_back() {
    let folder = Folder::new();
    for (code, k) in [
        (CODE, 20),
        ("--n 128 --k 43 --systematic --bit-reversed", 43),
        ("--nr dci --a 41 --e 108 --rnti 0x4601", 41),
        ("--nr bch", 32),
        ("--n 100 --k 37 --crc crc6 --rate-matching shorten", 37),
        ("--n 99 --k 37 --convolution 133 --list 8 --adaptive", 37),
    ] {
        folder.write("bytes", random_bits(5 * k));
        folder.run(&format!(
            "polarfec encode {code} bytes -o sent.i8
             polarfec decode {code} sent.i8 | cmp - bytes
             polarfec encode {code} bytes -o sent.i16
             polarfec decode {code} sent.i16 | cmp - bytes
             polarfec encode {code} bytes --out-format u8 > sent.u8
             polarfec decode {code} sent.u8 | cmp - bytes
             polarfec encode {code} bytes -o sent.f32
             for format in packed text bytes; do
                 polarfec decode {code} sent.f32 --out-format $format |
                     polarfec encode {code} --in-format $format --out-format f32 |
                     polarfec decode {code} | cmp - bytes
             done"
        ));
    }
    let packed =
        "printf A | polarfec encode --n 8 --k 8 --systematic --in-format packed --out-format";
    assert_eq!(folder.run(&format!("{packed} text; {packed} packed")), "01000001\nA");
    folder.refuses(&format!("printf '\\0\\1\\7' | polarfec encode {CODE}"), "offset 2 is 7");
}

#[test]
fn failed_frames_have_their_own_status_and_spoil_no_others() {
    let folder = Folder::new();
    folder.write("message", random_bits(80));
    folder.run(&format!("polarfec encode {CODE} message -o sent.f32"));
    let clean = folder.run(&format!("polarfec decode {CODE} sent.f32 --out-format text"));
    let clean: Vec<_> = clean.lines().collect();
    let mut soft = std::fs::read(folder.0.join("sent.f32")).unwrap();
    soft[256..512].fill(0);
    soft[516..520].copy_from_slice(&f32::NAN.to_le_bytes());
    folder.write("bad.f32", soft);

    let (kept, summary) =
        folder.expect(1, &format!("polarfec decode {CODE} bad.f32 --out-format text"));
    assert!(
        summary.contains("4 frames, 2 failed: frame 2 (")
            && summary.contains("3 (a soft value is NaN"),
        "{summary}"
    );
    assert_eq!(kept.lines().step_by(3).collect::<Vec<_>>(), [clean[0], clean[3]]);
    assert_eq!(kept.lines().nth(2).unwrap(), "0".repeat(20));
    let dropped = folder
        .expect(1, &format!("polarfec decode {CODE} bad.f32 --out-format text --drop-failed"))
        .0;
    assert_eq!(dropped.lines().collect::<Vec<_>>(), [clean[0], clean[3]]);
    let negated = folder.expect(1, &format!("polarfec decode {CODE} sent.f32 --positive-is-one")).1;
    assert!(negated.contains("--positive-is-one"));
}

#[test]
fn hard_bits_fail_their_own_frame() {
    let folder = Folder::new();
    folder.write("message", random_bits(20));
    let (bits, summary) = folder.expect(
        1,
        &format!(
            "polarfec encode {CODE} message --out-format text | sed 's/./& /g' > hard.txt
         sed 's/1/-1/g; s/0/1/g' hard.txt | cat - hard.txt > both.txt
         polarfec decode {CODE} both.txt --drop-failed"
        ),
    );
    assert!(
        bits.as_bytes() == random_bits(20) && summary.contains("frame 2 (the values are hard bits")
    );
    let as_bytes =
        format!("polarfec encode {CODE} message | polarfec decode {CODE} --in-format i8");
    assert!(folder.expect(1, &as_bytes).1.contains("hard bits"));
}

/// More frames than a batch holds, of which every seventh is noise.
#[test]
fn frames_keep_their_places_across_batches() {
    let folder = Folder::new();
    let (messages, mut random) = (random_bits(3001 * 20), Xoshiro256PlusPlus::seed_from_u64(2));
    folder.write("messages", &messages);
    folder.run(&format!("polarfec encode {CODE} messages -o sent.i8"));
    let mut soft = std::fs::read(folder.0.join("sent.i8")).unwrap();
    soft.chunks_mut(64).step_by(7).for_each(|frame| random.fill(frame));
    folder.write("noisy.i8", soft);
    let good = messages.chunks(20).enumerate().filter(|(at, _)| at % 7 != 0);
    folder.write("good", good.flat_map(|(_, bits)| bits.to_vec()).collect::<Vec<_>>());
    for input in ["noisy.i8", "<(cat noisy.i8) --in-format i8"] {
        let flags = "--list 1 --drop-failed -o out --soft-output llrs.f32 --confidence sure.csv";
        folder.expect(1, &format!("polarfec decode {CODE} {input} {flags}"));
        folder.run(&format!("cmp out good; polarfec decode {CODE} llrs.f32 | cmp - good"));
        let rows = folder.rows("sure.csv");
        assert!(
            rows.len() == 3001 && rows[2996]["frame"] == "2997" && rows[2996]["passed"] == "false"
        );
    }
}

#[test]
fn the_erasure_decoder_fails_on_ties_and_on_nan() {
    let decode = "polarfec decode --n 2 --k 1 --arithmetic erasure --out-format text --drop-failed";
    let (bits, summary) = Folder::new().expect(1, &format!("echo 0 -1 0 0 3 0 nan 1 | {decode}"));
    assert!(bits == "1\n0\n" && summary.contains("frame 2, 4"), "{bits} {summary}");
}

#[test]
fn a_cut_off_frame_is_reported_after_the_whole_ones() {
    let folder = Folder::new();
    folder.write("message", random_bits(50));
    folder.refuses(&format!("polarfec encode {CODE} message -o sent.f32"), "10 of 20 bits");
    for (bytes, cause) in [(300, "11 of 64 values"), (258, "2 bytes more")] {
        folder.refuses(&format!("head -c {bytes} sent.f32 | polarfec decode {CODE} -o out"), cause);
        folder.run("head -c 20 message | cmp - out");
    }
}

#[test]
fn bad_usage_destroys_no_file() {
    let folder = Folder::new();
    folder.write("kept.txt", "1 -1 1 1");
    folder.refuses("polarfec decode --n 4 --k 2 kept.txt -o ./kept.txt", "--output");
    folder.refuses("polarfec decode --n 4 --k 2 missing.f32 -o kept.txt", "missing.f32");
    folder.refuses("echo 1 2 x 4 | polarfec decode --n 4 --k 2 -o kept.txt", "line 1");
    folder.refuses("echo 0 1 | polarfec decode --n 4 --k 2 --frozen - -o kept.txt", "--frozen");
    folder.refuses("polarfec design --n 4 --k 2 --ebn0 70 -o kept.txt", "--ebn0");
    folder.refuses("polarfec design --n 4 --k 2 --channel rayleigh -o kept.txt", "--channel");
    folder.refuses("polarfec design --n 4 --k 2 -o set.npy", "--output");
    assert_eq!(folder.read("kept.txt"), "1 -1 1 1");
    folder.refuses("polarfec decode --n 4 --k 2 kept.txt -o /dev/full", "/dev/full");
}

#[test]
fn a_live_pipe_gets_each_frame_at_once() {
    let mut shell = Folder::new().shell("polarfec encode --n 8 --k 4 --out-format text");
    let mut child =
        shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    input.write_all(b"1 0 1 1\n").unwrap();
    let first = BufReader::new(child.stdout.as_mut().unwrap()).lines().next();
    assert_eq!(first.unwrap().unwrap(), "10100101");
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn streams_run_in_constant_memory() {
    // 100 MB of floats and 60 MB of text on one line, through processes that are capped at 40 MB.
    let script = "ulimit -v 40000; code='--n 1024 --k 512'
        head -c 12800000 /dev/zero | polarfec encode $code --out-format f32 | polarfec decode $code | wc -c
        head -c 61440000 < <(yes '1.0000000000000000000000000000000000000' | tr '\\n' ,) |
            polarfec decode $code | wc -c";
    assert_eq!(Folder::new().run(script), "12800000\n768000\n");
}

#[test]
fn a_source_comes_back_from_its_syndrome_and_a_noisy_copy() {
    let folder = Folder::new();
    let code =
        "--n 1024 --k 700 --crc crc16 --design tal-vardy --design-channel bsc --design-point 0.02";
    let source = random_bits(4096);
    let side: Vec<u8> =
        source.iter().enumerate().map(|(i, bit)| bit ^ u8::from(i % 53 == 0)).collect();
    folder.write("source", &source);
    folder.write("side", &side);
    folder.write(
        "side.i8",
        side.iter().map(|&bit| [9, -9i8 as u8][bit as usize]).collect::<Vec<_>>(),
    );
    folder.run(&format!("polarfec compress {code} source -o syndrome --out-format packed"));
    assert_eq!(folder.run("wc -c < syndrome").trim(), (4 * 324 / 8).to_string());
    let decompress =
        format!("polarfec decompress {code} --syndrome syndrome --syndrome-format packed");
    folder.run(&format!(
        "{decompress} side --crossover 0.02 | cmp - source; {decompress} side.i8 | cmp - source"
    ));
    folder.expect(1, &format!("head -c 4096 /dev/zero | {decompress} --crossover 0.02"));
    folder.refuses(
        &format!("head -c 2048 side | {decompress} --crossover 0.02"),
        "ends before --syndrome",
    );
    folder.refuses(&format!("{decompress} side --crossover 0.5"), "--crossover");
}

#[test]
#[ignore = "needs POLARFEC_DATA"]
fn an_outside_recording_decodes() {
    let recording = outside_data("recordings/pbch_fdd_864.f32");
    let payload =
        Folder::new().run(&format!("polarfec decode --nr bch --out-format text < '{recording}'"));
    assert_eq!(payload, "00001101111101011011111100000010\n");
}
