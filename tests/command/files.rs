//! Frozen sets and soft values as people have them: the clean file's result, or a clear refusal.

use crate::Folder;

/// Frozen set {0, 1, 2, 4, 8} of 16, and {0, 1, 2, 4} of 8, where masks and complements fit too.
const DESIGN_16: &str = "polarfec design --n 16 --k 11 --frozen set";
const DESIGN_8: &str = "polarfec design --n 8 --k 4 --frozen set";

/// With no frozen bit, the message is the signs: 0110 and 1000.
const DECODE: &str = "polarfec decode --n 4 --k 4 --systematic --out-format text";
const SOFT: [f32; 8] = [1.5, -2.25, -0.5, 3.0, -1.0, 0.25, 12.0, 2.0];
const SIGNS: &str = "0110\n1000\n";

pub fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn encodings(text: &str) -> [Vec<u8>; 5] {
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    [
        text.into(),
        text.replace('\n', "\r").into(),
        utf16(&windows, u16::to_le_bytes),
        utf16(&windows, u16::to_be_bytes),
        windows.into(),
    ]
}

fn npy(descr: &str, order: &str, shape: &str, data: impl IntoIterator<Item = u8>) -> Vec<u8> {
    let header = format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': {shape}, }}");
    let start = b"\x93NUMPY\x01\x00\x76\x00".iter().copied();
    start.chain(format!("{header:117}\n").bytes()).chain(data).collect()
}

#[test]
fn frozen_sets_in_any_dress() {
    let folder = Folder::new();
    for text in [
        "0\n1\n2\n4\n8\n",
        "8,4,2,1,0",
        "0; 1; 2;\t4 8",
        "# N = 16\n0 1 2 // low\n/* 3\n5 */ 4 8 % high\n",
        "Frozen set of the (16, 11) code\nposition\n0\n1\n2\n4\n8\n",
        "N = 16\nfrozen: 0 1 2 4 8",
        "0.000000000000000000e+00\n1.0e+00\n2.0\n4\n+8\n",
        "0,0\n1,0\n2,0\n4,0\n8,0\n# --decimal comma",
        "import numpy as np\nfrozen = np.array([0, 1, 2,\n    4, 8], dtype=np.int32)\n",
        "[np.int64(0), np.int64(1), np.int64(2), np.int64(4), np.int64(8)]",
        "F = [0 1 2 ...\n 4 8]';",
        "static const uint32_t frozen[5] = {0, 1, 2, 4, 8};",
        "{\"n\": 16, \"k\": 11, \"unfrozen\": [3],\n \"frozen\": [0, 1, 2, 4, 8.0]}",
        "1 1 1 0 1 0 0 0 1 0 0 0 0 0 0 0",
        "11101000\n10000000\n",
        "0001011101111111",
        "E880",
        "Mask of the code\n0xe8, 0x80\n",
        "uint8_t frozen[2] = {0x17, 0x01}; // the lowest bit first",
        "0x117",
        "177f",
        "1,0\n1,1\n1,2\n0,3\n1,4\n0,5\n0,6\n0,7\n1,8\n0,9\n0,10\n0,11\n0,12\n0,13\n0,14\n0,15",
        ",0\n0,0\n1,1\n2,2\n3,4\n4,8\n",
        // Polarization weights, erasure probabilities, and the rank of each position.
        "0 1 1.19 2.19 1.41 2.41 2.6 3.6 1.68 2.68 2.87 3.87 3.1 4.1 4.29 5.29",
        "1 .99 .98 .77 .96 .65 .53 .1 .9 .47 .35 .04 .23 .01 .008 2e-5",
        "0 1 2 5 3 6 8 11 4 7 9 12 10 13 14 15",
        "[True, True, True, False, True, False, False, False, True, False, False, False, False,
          False, False, False]",
        "0 1 2 4 8 3 5 9 6 10 12 7 11 13 14 15",
        "16 15 14 12 8 13 11 7 10 6 4 9 5 3 2 1",
        "16\nawgn\n0.707946\n15 14 13 11 7 12 10 6 9 5 3 8 4 1 0 2 ",
        "16\nawgn\n*\n15 14 13 11 7 12 10 6 9 5 3 8 4 2 1 0\n",
    ] {
        let flags = text.split_once("# --").map_or(String::new(), |(_, flag)| format!("--{flag}"));
        for file in encodings(text) {
            folder.write("set", file);
            assert_eq!(folder.run(&format!("{DESIGN_16} {flags}")), "0\n1\n2\n4\n8\n", "{text}");
        }
    }
    folder.write(
        "set",
        npy("<i8", "False", "(4,)", [0i64, 1, 2, 4].into_iter().flat_map(i64::to_le_bytes)),
    );
    assert_eq!(folder.run(DESIGN_8), "0\n1\n2\n4\n");
}

/// The 5G order of 64 positions holds that of 16, which freezes 0 1 2 4 8 first.
#[test]
fn a_longer_order_serves_a_shorter_code() {
    let folder = Folder::new();
    let order = polarfec::Design::Nr.order(64, 1, 1).unwrap();
    let rows = |row: &dyn Fn(usize, u32) -> String| -> String {
        order.iter().enumerate().map(|(rank, &position)| row(rank, position)).collect()
    };
    let best_first: String = order.iter().rev().map(|position| format!("{position} ")).collect();
    let rank_of = |position| order.iter().position(|&x| x == position).unwrap();
    for (text, flags) in [
        (rows(&|_, at| format!("{at}\n")), ""),
        (rows(&|_, at| format!("{}, ", at + 1)), "--frozen-format worst-first"),
        (format!("64\nawgn\n*\n{best_first}\n"), ""),
        (rows(&|rank, at| format!("{rank};{at}\n")), ""),
        (format!("W,Q\n{}", rows(&|rank, at| format!("{rank},{at}\n"))), ""),
        (rows(&|rank, at| format!("{}\t{at}\n", rank + 1)), ""),
        (rows(&|rank, at| format!("{rank},{at},\n")), ""),
        (rows(&|rank, at| format!("{at} {rank}\n")), ""),
        ((0..64).map(|at| format!("{at};{}\n", rank_of(at))).collect(), ""),
        (rows(&|rank, at| format!("{rank};{at}\n")), "--column 2"),
        (rows(&|rank, at| format!("{rank};0.5;{at}\n")), "--frozen-column 3"),
    ] {
        for file in encodings(&text) {
            folder.write("set", file);
            let (set, notes) = folder.expect(0, &format!("{DESIGN_16} {flags}"));
            assert_eq!(set, "0\n1\n2\n4\n8\n", "{text}");
            assert!(notes.contains("orders 64 positions; those below 16 were used"), "{notes}");
        }
        let whole = folder.run(&format!("polarfec design --n 64 --k 30 --frozen set {flags}"));
        assert_eq!(whole, folder.run("polarfec design --n 64 --k 30"), "{text}");
    }
    // Of 16 positions, shortening leaves out the last four, and puncturing the first four.
    folder.write("set", rows(&|_, at| format!("{at}\n")));
    let cut = "polarfec design --n 12 --k 8 --frozen set --rate-matching";
    assert_eq!(folder.run(&format!("{cut} shorten")), "0\n1\n2\n4\n");
    assert_eq!(folder.run(&format!("{cut} puncture")), "0\n1\n4\n5\n");
    assert_eq!(folder.simulate("--n 12 --k 2 --frozen set --ebn0 0")["rate_matching"], "shorten");
    folder.write("set", rows(&|_, at| format!("{}\n", at.min(62))));
    folder.refuses(DESIGN_16, "line 64: 62 is there twice");
    folder.write("set", "8\nawgn\n*\n7 6 5 3 4 2 1 0");
    folder.refuses(DESIGN_16, "the length is 8, but the code has 16");
}

#[test]
fn a_stream_has_a_column_for_each_of_its_files() {
    let folder = Folder::new();
    folder.write("set", "9;0\n9;1\n9;2\n9;4\n");
    folder.write("bits.txt", "1 7\n0 7\n1 7\n1 7\n");
    let encode = "polarfec encode --n 8 --k 4 --frozen set bits.txt --out-format text";
    assert_eq!(folder.run(&format!("{encode} --column 1 --frozen-column 2")), "10100101\n");
}

/// Each input is endless, or a file of 300 MB, and the process is capped at half of that.
#[test]
fn what_is_past_a_limit_is_refused_in_bounded_memory() {
    let folder = Folder::new();
    std::fs::File::create(folder.0.join("huge")).unwrap().set_len(300 << 20).unwrap();
    let (frozen, plot) = ("design --n 1024 --k 512 --frozen", "plot -o -");
    let longest = "design --n 16777216 --k 512 --frozen";
    let header = "echo n,k,point,frames,frame_errors";
    for (command, input, cause) in [
        (frozen, "huge", "limit of 64 MiB"),
        (frozen, "<(yes 1 | tr -d '\\n')", "no mask of 1024"),
        (longest, "<(yes 1111111111111111111111111111111111111111111111111111)", "no mask"),
        (longest, "<(yes 1234567890 | tr -d '\\n')", "is not a number"),
        (frozen, "<(yes '1 2 3 4 5 6 7 8 9')", "more numbers than the limit"),
        (frozen, "<(echo '{\"frozen\": ['; yes 1,)", "limit of 2 MiB"),
        (frozen, "<(yes some words)", "no number"),
        ("decode --n 8 --k 4", "<(yes some words)", "no number"),
        (plot, "huge", "limit of 16 MiB"),
        ("merge", "<(yes 1)", "limit of 16 MiB"),
        ("compare", "huge", "limit of 16 MiB"),
        (plot, &format!("<({header}; yes 8,4,1,9,1 | head -50000)"), "limit is 20000 rows"),
        (plot, &format!("<({header}; seq -f %g,4,1,9,1 8 999)"), "200 curves"),
        (plot, "<(echo [; yes '{\"a\":1},' | head -1000000)", "more values than the limit"),
        (plot, "<(echo -n point,; seq -s, 999)", "256 columns"),
    ] {
        folder.refuses(&format!("ulimit -v 150000; polarfec {command} {input}"), cause);
    }
    folder.run("rm huge");
}

#[test]
fn an_ambiguous_frozen_set_names_the_flag_that_settles_it() {
    let folder = Folder::new();
    for (text, format) in [
        ("1 2 3 5", "positions-from-1"),
        ("3 5 6 7", "unfrozen"),
        ("0 0 0 1 0 1 1 1", "unfrozen-mask"),
    ] {
        folder.write("set", text);
        folder.refuses(DESIGN_8, &format!("--frozen-format {format} "));
        assert_eq!(folder.run(&format!("{DESIGN_8} --frozen-format {format}")), "0\n1\n2\n4\n");
    }
}

#[test]
fn a_faulty_frozen_set_names_its_line() {
    let folder = Folder::new();
    for (text, cause) in [
        ("0\n1\n2\n2\n", "set, line 4: 2 is there twice"),
        ("0\n1\n\n8\n2\n", "set, line 4: 8 is not"),
        ("0\n1.5\n2\n4\n", "set, line 2: 1.5 is not"),
        ("0\n-1\n2\n4\n", "set, line 2: -1 is not"),
        ("0\n1\ntwo\n4\n", "set, line 3: \"two\""),
        ("0 1 ... 4", "set, line 1: \"...\""),
        ("0x17", "say --frozen-format mask or"),
        ("0x5a", "from neither end a mask"),
        (".1 .9 .3 .2 .8 .4 .7 .5", "no scores of a polar code"),
        ("0,.9\n1,\n2,.7\n3,.4\n4,.6\n5,.3\n6,.2\n7,.1", "orders no longer code"),
        (".9 .8 .7 .5 .5 .3 .2 .1", "the same score"),
        ("MATLAB 5.0 MAT-file, Platform: GLNXA64\0\0", "is a MATLAB .mat file; save"),
        ("0\0\n\x001\0\n\x002\0\n\x004\0", "save it as UTF-8"),
        ("0 1 2", "holds 3 numbers, not 4"),
        ("", "holds 0 numbers"),
        ("list(range(0, 4))", "line 1: \"range\""),
        ("1 1 1 0 0 0 0 0", "freezes 3 positions"),
        ("0,0\n1,0\n2,0\n4,0\n", "--decimal"),
        ("16\nawgn\n*\n7 6 5 3 4 2 1 0", "line 1: the length is 16"),
        ("{\"n\": 16, \"frozen\": [0, 1, 2, 4]}", "--n is 8"),
        ("{\"frozen\": [0, 1, 2, 4], \"frozen_values\": [0, 1, 0, 0]}", "frozen_values"),
        ("{\"frozen\":\n[0, 1, 2,", "line 2"),
    ] {
        folder.write("set", text);
        folder.refuses(DESIGN_8, cause);
    }
}

#[test]
fn soft_text_in_any_dress() {
    let folder = Folder::new();
    for (text, flags) in [
        ("1.5 -2.25 -0.5 3\n-1 0.25 12 2\n", ""),
        ("Capture 7, 2024-05-01\nllr\n1.5\n-2.25\n-.5\n3\n\n-1\n.25\n1.2E+01\ninf", ""),
        ("a,b,c,d\n1.5,-2.25,-0.5,3,,\n\"-1\",\"0.25\",\"12\",\"2\",,\n,,,,,\n", ""),
        ("llr = [1.5, −2.25, −0.5, 3.; % first\n -1., 0.25, 12., 2.];", ""),
        (
            "array([[ 1.5 , -2.25, -0.5 ,  3.  ],\n  [-1.  ,  0.25, 12.  ,  2.  ]], dtype=float32)",
            "",
        ),
        ("{\"llr\": [1.5, -2.25, -0.5, 3, -1, 0.25, 12, 2]}", ""),
        ("```\n1.5 -2.25 -0.5 3\n-1 0.25 12 2\n```\n", ""),
        ("1,-2,-5,3\n-1,25,12,2\n", ""),
        ("1,5;-2,25;-0,5;3\n-1;0,25;12;2\n", "--decimal comma"),
        ("1,-2\n-5,3\n-1,25\n12,2\n", "--decimal point --column all"),
        (",0\n0,1.5\n1,-2.25\n2,-0.5\n3,3\n4,-1\n5,0.25\n6,12\n7,2\n", ""),
        (",0\n0,1.5\n1,-2.25\n2,-0.5\n3,3\n4,-1\n5,0.25\n6,12\n7,2\n", "--column 2"),
        (",0,1,2,3\n0,1.5,-2.25,-0.5,3\n1,-1,0.25,12,2\n", ""),
        ("1.5,a\n-2.25,b\n-0.5,c\n3,d\n-1,e\n0.25,f\n12,g\n2,h\n", "--column 1"),
        (",llr\n0,1.5\n1,-2.25\n2,-0.5\n3,3\n4,-1\n5,0.25\n6,12\n7,2\n", "--column 2"),
    ] {
        for file in encodings(text) {
            folder.write("soft", file);
            assert_eq!(folder.run(&format!("{DECODE} {flags} < soft")), SIGNS, "{text}");
        }
    }
}

#[test]
fn soft_text_is_never_misread_in_silence() {
    let folder = Folder::new();
    for (text, cause) in [
        ("1,5\n-2,25\n", "line 1: \"1,5\" may be one number or two; say --decimal"),
        ("1\n-2\n3;0,5\n", "line 3: \"0,5\""),
        ("1.5,,-0.5,3,1\n", "line 1: a value is missing"),
        ("1.5\t\t-0.5\t3\t1\n", "line 1: a value is missing"),
        ("O.5 -2.25 -0.5 3\n-1 0.25 12 2\n", "line 1: \"O.5\""),
        ("1.5\n#N/A\n2\n3\n4\n", "line 2: \"#N/A\""),
        ("1.5\n50% 1\n2\n3\n", "line 2: \"50%\""),
        ("1.5+2j 1 2 3", "line 1: \"1.5+2j\""),
        ("time,llr\n0.1,1.5\n0.2,-2.25\n", "line 2: this is a table"),
        ("0,1.5\n1,-2.25\n2,-0.5\n3,3.0\n", "line 4: the first column looks like row numbers"),
        ("0.000,1.5\n0.001,-2.25\n0.002,-0.5\n0.003,3.0\n", "line 4: the first column looks like"),
        ("1.5 0.25\n-2.25 0.5\n-0.5 0.75\n3 1\n", "line 4: the last column looks like"),
        (
            &(0..16).map(|at| format!("{}.5 -1\n", at * at)).collect::<String>(),
            "row numbers or times",
        ),
        ("1.5,-1\n-2.25,0.25\n-0.5,12\n3,2\n", "4 rows of 2 may hold a frame in each column"),
        (",0,1\n0,1.5,-1\n1,-2.25,0.25\n2,-0.5,12\n3,3,2\n", "a frame in each column"),
        (",0\n7,1.5\n9,-2.25\n", "line 2: this is not row 0"),
        ("MATLAB 7.3 MAT-file", "is a MATLAB .mat file"),
        ("0,1,2,3\n1.5,-2.25,-0.5,3\n", "line 1: these look like column numbers"),
        ("llr\nn/a\n1\n2\n3\n4\n", "line 2: \"n/a\""),
        ("#DIV/0!\n1\n2\n3\n4\n", "line 1: \"#DIV/0!\""),
        ("llr\n1.5 weak\n1\n2\n3\n4\n", "line 2: \"weak\""),
        ("1.5\n(2.25)\n-1\n3\n", "line 2: \"(2.25)\" may be a negative"),
        ("no numbers here\n", "holds no numbers"),
    ] {
        folder.write("soft.txt", text);
        folder.refuses(&format!("{DECODE} soft.txt"), cause);
        if cause.contains("column") {
            assert_eq!(folder.expect(2, &format!("{DECODE} soft.txt")).0, "", "{text}");
        }
    }
}

#[test]
fn a_line_may_have_any_length() {
    let folder = Folder::new();
    for (separator, flags) in [(" ", ""), (",", ""), (";", "--decimal comma")] {
        let text = SOFT.map(|x| format!("{x:.3}{separator}")).concat().repeat(10_000);
        folder.write("soft.txt", if flags.is_empty() { text } else { text.replace('.', ",") });
        assert!(folder.run(&format!("{DECODE} soft.txt {flags}")) == SIGNS.repeat(10_000));
    }
    folder.write("bits.txt", "01101000".repeat(100_000));
    let encode = DECODE.replace("decode", "encode");
    assert!(folder.run(&format!("{encode} bits.txt")) == SIGNS.repeat(100_000));
}

#[test]
fn binary_soft_values() {
    let folder = Folder::new();
    let f32s = || SOFT.into_iter().flat_map(f32::to_le_bytes);
    let i8s = || SOFT.into_iter().map(|x| (x * 4.0) as i8 as u8);
    let u8s = || i8s().map(|byte| byte ^ 128);
    for (name, file, flags) in [
        ("a.u8", u8s().collect(), ""),
        ("a.dat", u8s().collect(), "--in-format u8"),
        ("a.npy", npy("|u1", "False", "(8,)", u8s()), ""),
        ("a.dat", f32s().collect(), ""),
        ("a.i8", i8s().collect(), ""),
        ("a.i16", SOFT.into_iter().flat_map(|x| ((x * 999.0) as i16).to_le_bytes()).collect(), ""),
        ("a.dat", i8s().collect(), "--in-format i8"),
        ("a.npy", npy("<f4", "False", "(2, 4)", f32s()), ""),
        ("a.dat", npy("|i1", "True", "(8, 1)", i8s()), ""),
        (
            "a.npy",
            npy(">f8", "False", "(8,)", SOFT.into_iter().flat_map(|x| f64::from(x).to_be_bytes())),
            "",
        ),
        (
            "a.npy",
            npy(
                ">i2",
                "False",
                "(8,)",
                SOFT.into_iter().flat_map(|x| ((x * 99.0) as i16).to_be_bytes()),
            ),
            "",
        ),
    ] {
        folder.write(name, file);
        assert_eq!(folder.run(&format!("{DECODE} {name} {flags}")), SIGNS);
    }
    folder.write("strong.dat", [64, 192, 70, 190].repeat(4));
    assert!(folder.expect(0, &format!("{DECODE} strong.dat")).1.contains("as --in-format f32"));
    for (file, cause) in [
        (i8s().collect(), "--in-format"),
        (npy("<f4", "True", "(2, 4)", f32s()), "stored by columns"),
        (npy("<f4", "False", "(4, 2)", f32s()), "the shape is (4,2)"),
        (npy("<c8", "False", "(4,)", f32s()), "\"<c8\""),
        (npy("<f4", "False", "(12,)", f32s()), "4 of its values are missing"),
        (npy("<f4", "False", "(4,)", f32s()), "goes on after"),
        (npy("<f4", "False", "(8,)", f32s())[..40].into(), "cut off"),
    ] {
        folder.write("bad.dat", file);
        folder.refuses(&format!("{DECODE} bad.dat"), cause);
    }
}

/// NumPy itself writes each type, byte order and version of its format. It needs python3-numpy.
#[test]
fn arrays_as_numpy_saves_them() {
    let folder = Folder::new();
    folder.write(
        "save.py",
        "import itertools, numpy as np
soft = np.array([[6, -9, -2, 12], [-4, 1, 48, 8]])
types = [order + kind for order in '<>' for kind in 'f2 f4 f8 i1 i2 i4 i8'.split()]
for i, (dtype, version) in enumerate(itertools.product(types, [1, 2, 3])):
    shape = [(8,), (2, 4), (1, 2, 4), (8, 1)][i % 4]
    with open(f'soft{i}.npy', 'wb') as file:
        np.lib.format.write_array(file, soft.astype(dtype).reshape(shape), (version, 0))
np.save('bits.npy', soft < 0)
np.save('empty.npy', np.zeros((0, 4)))
np.save('half.npy', np.array([[1, -1.001], [-1, 1.001], [6e-5, -6.2e-5], [-np.inf, 65504]], 'f2'))
np.save('record.npy', np.zeros(4, [('llr', 'f4')]))
np.save('object.npy', np.array([1, 2, 3, None]))
np.savez('several.npz', soft)",
    );
    folder.run("/usr/bin/python3 save.py");
    let all = folder.run(&format!("for file in soft*.npy empty.npy; do {DECODE} $file; done"));
    assert_eq!(all, SIGNS.repeat(42));
    assert_eq!(folder.run(&format!("{} bits.npy", DECODE.replace("decode", "encode"))), SIGNS);
    // In a repetition code the larger value wins.
    let larger =
        "polarfec decode --n 2 --k 1 --list 2 --arithmetic min-sum --out-format text half.npy";
    assert_eq!(folder.run(larger), "1\n0\n1\n1\n");
    for (name, cause) in
        [("record.npy", "plain numbers"), ("object.npy", "\"|O\""), ("several.npz", "archive")]
    {
        folder.refuses(&format!("{DECODE} {name}"), cause);
    }
}
