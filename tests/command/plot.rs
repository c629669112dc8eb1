//! `plot`, and tables of results as people save them.

use crate::Folder;

const TABLE: &str = "n,k,point,frames,frame_errors\n128,64,1.5,1000,250\n128,64,2.5,20000,0\n";

#[test]
fn labels_stay_text() {
    let folder = Folder::new();
    let label = "=1+1, \"<b>&\u{1}θ";
    folder.write("label", label);
    let row = folder.simulate("--n 64 --k 32 --ebn0 1 --label \"$(cat label)\"");
    assert_eq!(row["label"], format!("'{label}"));
    let svg = folder.run("polarfec merge row.csv --csv again.csv >&2; polarfec plot again.csv --title '</text>' -o -");
    assert!(svg.contains("\n=1+1, &quot;&lt;b&gt;&amp; θ\n") && svg.contains("&lt;/text&gt;"));
}

#[test]
fn a_label_is_no_comment_and_lost_letters_are_reported() {
    let folder = Folder::new();
    let header = "label,n,k,point,frames,frame_errors\n# run, May\n#1 θ caf".as_bytes();
    folder.write("table.csv", [header, b"\xe9,8,4,1,9,2\n"].concat());
    let (svg, note) = folder.expect(0, "polarfec plot table.csv -o -");
    assert!(svg.contains("\n#1 θ caf\u{fffd}\n") && note.contains("is not UTF-8"), "{note}");
    folder.refuses("polarfec merge table.csv", "line 3: this is not UTF-8");
}

/// At rate 1/2 and this length, the limit passes 1e-2 below 1 dB.
#[test]
fn the_axis_reaches_the_limit() {
    let folder = Folder::new();
    folder.write("a.csv", "n,k,point,frames,frame_errors\n1024,512,3,900,40\n1024,512,4,9000,40");
    assert!(folder.run("polarfec plot a.csv -o -").contains("\n1\n"));
    assert!(!folder.run("polarfec plot a.csv -o - --no-limit").contains("\n1\n"));
}

#[test]
fn the_legend_tells_curves_apart() {
    let folder = Folder::new();
    folder.run("polarfec simulate --n 64 --k 32 --ebn0 1,2 --csv a.csv");
    folder.run("polarfec simulate --n 64 --k 32 --ebn0 1,2 --csv b.csv --design reed-muller");
    folder.run("polarfec simulate --n 64 --k 32 --p 0,0.3,1 --csv c.csv --channel bec --frames 99");
    let svg = folder.run("polarfec plot a.csv b.csv c.csv -o -");
    for text in ["SC, θ, default", "SC, θ, reed-muller", "Normal approximation (64, 32)", "Erasure"]
    {
        assert!(svg.contains(text), "{text}");
    }
    let svg = folder.run("polarfec plot a.csv b.csv --label one --label two --ber -o -");
    assert!(svg.contains("\ntwo\n") && svg.contains("Bit error rate") && !svg.contains("Normal"));
    folder.refuses("polarfec plot a.csv b.csv --label one -o -", "--label");
}

#[test]
fn spreadsheets_give_the_same_picture() {
    let folder = Folder::new();
    let picture = |table: &[u8]| {
        folder.write("table.csv", table);
        folder.run("polarfec plot table.csv -o -")
    };
    let clean = picture(TABLE.as_bytes());
    assert_ne!(clean, picture(TABLE.replace("250", "200").as_bytes()));
    for table in [
        format!("\u{feff}Results, May\r\n\r\n{}", TABLE.replace('\n', ",,\r\n")),
        format!("sep=;\n{};;;;\n", TABLE.replace(',', ";").replace('.', ",")),
        TABLE
            .replace(',', "\t")
            .replace("frame_errors", "Frame Errors")
            .replace("20000", "2.0E+04"),
        TABLE.replace(',', " , ").replace('\n', "\r"),
    ] {
        assert_eq!(picture(table.as_bytes()), clean, "{table}");
        assert_eq!(
            picture(&crate::files::utf16(&format!("\u{feff}{table}"), u16::to_le_bytes)),
            clean,
            "{table}"
        );
    }
    for (from, to, cause) in [
        ("20000", "20.000", "line 3: frames"),
        ("\n128,64,2.5,20000", "\n\n\n128,64,2.5,x", "line 5: frames"),
        (",250", ",1250", "line 2: frame_errors"),
        ("1.5", "1,5", "line 2: there are 6 cells"),
        (",0\n", "", "line 3: there are 4 cells"),
        ("\n128,64,2.5", "\n#REF!,64,2.5", "line 3: n"),
        ("point", "snr", "\"point\""),
    ] {
        folder.write("table.csv", TABLE.replace(from, to));
        folder.refuses("polarfec plot table.csv -o -", cause);
    }
}

#[test]
fn a_typed_table_needs_no_counts_and_no_size() {
    let folder = Folder::new();
    let picture = |table: &str| {
        folder.write("paper.txt", table);
        folder.run("polarfec plot paper.txt -o -")
    };
    let clean = picture("EbN0,FER\n1.5,0.25\n2.5,0.002\n");
    assert!(clean.contains("\npaper\n") && clean.contains("10⁻³") && !clean.contains("Normal"));
    assert_ne!(clean, picture("EbN0,FER\n1.5,0.25\n2.5,0.003\n"));
    for table in [
        "Eb/N0 (dB);BLER\r\n1,5;0,25\r\n2,5;2,00E-03\r\n",
        "FER over Eb/N0\n\nEb/N0 [dB]   FER\n1.5   2.5e-1\n2.5   2e-3\n",
        "# EbNo_dB FER BER\n1.5 0.25 0.1\n2.5 0.002 1e-4\n3.5 0 0\n",
        "| Eb/N₀ in dB | Block error rate |\n|---|--:|\n| 1.5 | 25% |\n| 2.5 | 0.2 % |\n| 3 | |\n",
        "FER (%)\tEs/N0\tEb/N0\n0.2\t0\t2.5\n25\t-1\t1.5\n",
        "EbN0,FER,FER std,FER ±\n1.5,0.25,0.01,0.02\n2.5,0.002,1e-4,2e-4\n",
        "EbN0,frames,errors,FER\n1.5,400,900,0.25\n2.5,5e4,2100,0.002\n",
        "run,EbN0,FER\n,1.5,0.25\n,2.5,0.002\nTotal,4,0.252\n",
        "EbN0,FER (x1e-2)\n1.5,25\n2.5,0.2\n",
        "EbN0,FER × 10³\n1.5,250\n2.5,2\n",
        "EbN0,FER [10^-3]\n1.5,250\n2.5,2\n",
        "EbN0,FER (1000)\n1.5,0.25\n2.5,0.002\n",
        "EbN0,FER\n-,-\n1.5,0.25\n2.5,0.002\n",
        "EbN0,FER\ndB,%\n1.5,25\n2.5,0.2\n",
        "Eb/N0 FER\n(dB)\n1.5 0.25\n2.5 0.002\n",
        "Eb/N0 FER\n[dB] [%]\n1.5 25\n2.5 0.2\n",
        "Eb/N0 FER\n1.5 dB 0.25\n2.5dB 0.002\n",
        "{\"EbN0\": [1.5, 2.5], \"FER\": [0.25, 0.002], \"label\": \"paper\"}",
        "{\"EbN0\": {\"0\": 1.5, \"1\": 2.5}, \"FER\": {\"0\": 0.25, \"1\": 0.002}}",
        "[{\"ebn0\": 1.5, \"bler\": 0.25}, {\"ebn0\": 2.5, \"bler\": 0.002}]",
    ] {
        assert_eq!(picture(table), clean, "{table}");
    }
    // Counts bring intervals, and a size brings the limit.
    let lines = |svg: &str| svg.matches("<polyline").count();
    assert_eq!(
        lines(&picture("EbN0,frames,errors\n1.5,400,100\n2.5,5e4,100\n")),
        lines(&clean) + 2
    );
    assert!(picture("N,K,EbN0,FER\n128,64,2,0.1\n").contains("Normal approximation (128, 64)"));
    folder.write("typo.csv", "label,EbN0,FER\nsc,1,0.5\nSC,2,0.1\nSC,3,0.01\n");
    assert!(folder.expect(0, "polarfec plot typo.csv -o -").1.contains("has the label \"sc\""));
    let two = picture("EbN0,FER SC,FER L=8\n1,0.5,0.2\n2,0.1,\n");
    assert!(two.contains("\npaper, FER SC\n") && two.contains("\npaper, FER L=8\n"));
    for (table, cause) in [
        ("SNR,FER\n1,0.5\n", "\"Eb/N0\""),
        ("EbN0,BER\n1,0.5\n", "--ber"),
        ("EbN0,frames,errors,BER\n1,900,80,0.001\n", "may count frames or bits"),
        ("{\"EbN0\": [1, 2], \"FER\": [0.5]}", "differ in length"),
        ("EbN0,FER\n1,25\n", "line 2: fer is \"25\""),
        ("EbN0,FER\n1,0.5\n1,0.2\n", "line 3: the point 1 is there twice"),
    ] {
        folder.write("paper.txt", table);
        folder.refuses("polarfec plot paper.txt -o -", cause);
    }
}

#[test]
fn the_printed_table_is_drawn_like_the_saved_one() {
    let folder = Folder::new();
    for flags in
        ["--ebn0 1,2 --list 1,4", "--channel bec --p 0.3,0.4", "--esn0 7,8 --modulation qam16"]
    {
        let simulate = format!("polarfec simulate --n 64 --k 32 {flags} --csv a.csv --overwrite");
        let printed = folder.run(&format!("{simulate} | polarfec plot - -o -"));
        assert_eq!(printed, folder.run("polarfec plot a.csv -o -"), "{flags}");
    }
}

/// With 10 payload bits in 100 symbols, Es/N0 is 10 dB below Eb/N0.
#[test]
fn curves_move_to_the_axis_of_a_paper() {
    let folder = Folder::new();
    folder.write("paper.csv", "Es/N0 (dB),BLER\n-8,0.1\n-6,0.001\n");
    let ours = |axis, a, b| {
        format!("label,n,k,modulation,{axis},FER\nx,200,10,qpsk,{a},0.2\nx,200,10,qpsk,{b},0.01\n")
    };
    folder.write("bit.csv", ours("EbN0", 2, 4));
    folder.write("symbol.csv", ours("EsN0", -8, -6));
    let svg = folder.run("polarfec plot paper.csv bit.csv -o -");
    assert!(svg.contains("Es/N₀") && !svg.contains("Eb/N₀"));
    assert_eq!(svg, folder.run("polarfec plot paper.csv symbol.csv -o -"));
    assert_eq!(
        folder.run("polarfec plot bit.csv --esn0 -o -"),
        folder.run("polarfec plot symbol.csv -o -")
    );
}

/// The layout is that of AFF3CT 2 and 3; the figures are made up.
#[test]
fn aff3ct_output_is_drawn_like_its_counts() {
    let folder = Folder::new();
    let trace = "\
# * Source ----------------------------------------
#    ** Type                  = RAND
#    ** Info. bits (K_info)   = 64
# * Codec -----------------------------------------
#    ** Info. bits (K)        = 72
#    ** Frame size (N)        = 128
# * Modem -----------------------------------------
#    ** Type                  = BPSK
# * Channel ---------------------------------------
#    ** Type                  = AWGN
# ----------|----------||----------|----------|----------|----------|----------||----------
#     Es/N0 |    Eb/N0 ||      FRA |       BE |       FE |      BER |      FER ||    ET/RT
#      (dB) |     (dB) ||          |          |          |          |          || (hhmmss)
      -1.51 |     1.50 ||      400 |      900 |       90 | 3.52e-02 | 2.25e-01 || 00h00'00  *\r\
      -1.51 |     1.50 ||     1000 |     2500 |      250 | 3.91e-02 | 2.50e-01 || 00h00'00
      -0.51 |     2.50 ||    20000 |        0 |        0 | 7.81e-07 | 5.00e-05 || 00h00'01  x
# End of the simulation.
";
    folder.write("run.txt", trace);
    folder.write("titled.txt", format!("[metadata]\ntitle=Their curve\n\n[trace]\n{trace}"));
    folder.write("table.csv", TABLE);
    let counts = folder.run("polarfec plot table.csv --label 'Their curve' -o -");
    assert_eq!(folder.run("polarfec plot titled.txt -o -"), counts);
    let twice = folder.run("cat run.txt run.txt | polarfec plot - --ber -o -");
    assert!(twice.contains("\nAFF3CT (128, 64)\n") && twice.contains("(128, 64) (run 2)\n"));
    assert!(!folder.run("sed s/BPSK/QAM/ run.txt | polarfec plot - -o -").contains("Normal"));
    folder.refuses("head -c -70 run.txt | polarfec plot - -o -", "cut off");
    folder.refuses("polarfec compare run.txt", "only `plot`");
}
