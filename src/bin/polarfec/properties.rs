//! What must hold for any file at all. A seeded test runs it here, and fuzz/ without end.

use polarfec::simulator::Shard;

use std::io::Cursor;

use crate::flags::{self, channel::Points};
use crate::picture::{self, CurveOptions};
use crate::read::{self, Column, Decimal, Format, Source, TextOptions};
use crate::results;

/// A good input of each kind, to be damaged.
pub const SAMPLES: [&[u8]; 19] = [
    b"-1:0.5:3,4e0",
    b"# set\nfrozen = np.array([0, 1, 2, 4], dtype=int)\n",
    b"8\nawgn\n*\n7 6 5 3 4 2 1 0\n",
    b"{\"n\": 8, \"frozen\": [0, 1, 2, 4]}",
    b"llr\r\n1,5;-2,25;inf;1e-3 /* x */\r\n",
    b"\xff\xfe1\x001\x001\x000\x00 \x001\x000\x000\x000\x00",
    b"\x93NUMPY\x01\x00\x33\x00{'descr':'|i1','fortran_order':False,'shape':(2,2)}\x00\x01\x00\x01",
    b"channel,n,k,point,frames,frame_errors,label\nbsc,8,4,0.1,90,9,a\nawgn,8,4,2,9,0,\"'=b\"\n",
    b"[{\"n\": 8, \"k\": 4, \"point\": 1, \"frames\": 5, \"frame_errors\": 5, \"bit_errors\": 9}]",
    b"mask = {0xE, 0x8};",
    b"0.99,0\n0.88,1\n0.8,2\n0.3,3\n0.7,4\n0.2,5\n0.1,6\n0.01,7\n",
    b"{\"Es/N0\": [\"1 dB\", 2], \"FER (x1e-2)\": {\"0\": 5, \"1\": 1}, \"n\": 8, \"k\": 4}",
    b"# (8, 4), QPSK, SC; design nr; channel coding on awgn\nEs/N0 frames errors\n1 9 2 0.2 - 0.1 2\n",
    b"rank;position\n0;0\n1;1\n2;2\n3;4\n4;3\n5;5\n6;6\n7;7\n",
    b"1,1\n2,2\n3,3\n4,5\n5,4\n6,6\n7,7\n8,8\n",
    b"Eb/N0 (dB);BLER SC;BLER (%);BER\n1,5;0,25;12;1e-2\n2;;1 %;0\n",
    b"FER over Eb/N0\n# Eb/N0 [dB] FER n k\n1.0 1e-1 8 4\n2.0 3e-9 8 4\n",
    b"| EbN0 | frames | errors |\n|---|--:|--:|\n| 1 | 90 | 9 |\n",
    b"title=a\n# * Channel --\n# ** Type = BEC\n# * Codec --\n# ** Frame size (N) = 8\n# * Source -\n\
      # ** Info. bits (K_info) = 4\n# EP || FRA | FE | BER | FER\n0.5 || 9 | 3 | 1e-1 | 0.33 x\n",
];

/// Gives `file` to every reader. `choices` stands for the flags.
pub fn check_readers(choices: u8, file: &[u8]) {
    let source = || Source::new("file", Cursor::new(file.to_vec()));
    let choice = |shift: u8| usize::from(choices >> shift & 3);
    let decimal = [None, None, Some(Decimal::Point), Some(Decimal::Comma)][choice(0)];
    let column = [None, None, Some(Column::All), Some(Column::Only(2))][choice(2)];
    let (options, n) = (TextOptions { decimal, column }, 2 << choice(4));

    let format = [None, Some(Format::U8), Some(Format::Text), Some(Format::I8)][choice(6)];
    let soft = source().soft(format, options, n).and_then(|mut soft| {
        let (mut values, kind) = (0, soft.kind);
        while let frames @ [_, ..] = soft.next(3)? {
            values += frames.len() / kind.size();
            assert!(values % n == 0 && values <= file.len());
        }
        Ok(())
    });
    let format = [None, None, Some(Format::Text), Some(Format::Packed)][choice(6)];
    let bits = source().bits(format, options, n + 1).and_then(|mut bits| {
        while let frames @ [_, ..] = bits.next(3)? {
            assert!(frames.iter().all(|&bit| bit <= 1));
        }
        Ok(())
    });
    let frozen = read::frozen_set(source(), choice(6)..choice(6) + n, n / 2, None, options).map(
        |(ranking, _)| match ranking {
            read::Ranking::Frozen(frozen) => {
                assert!(frozen.len() == n / 2 && frozen.is_sorted_by(|a, b| a < b));
                assert!(frozen.iter().all(|&position| (position as usize) < n));
            }
            read::Ranking::Order(mut order) => {
                order.sort_unstable();
                assert!(order.into_iter().eq(0..n as u32));
            }
        },
    );
    let table = results::load(source()).map(|rows| {
        let csv = results::to_csv(&rows).unwrap();
        for saved in [csv.clone(), results::to_json(&rows)] {
            let again = results::load(Source::new("again", Cursor::new(saved))).unwrap();
            let same = |(a, b): (&results::Row, &results::Row)| {
                (a.point, a.tally.frames, a.tally.bit_errors)
                    == (b.point, b.tally.frames, b.tally.bit_errors)
            };
            assert!(again.len() == rows.len() && rows.iter().zip(&again).all(same));
        }
    });
    let ber = choice(0) == 0;
    let rates = results::load_rates(source(), ber, None).map(|rates| {
        assert!(rates.iter().all(|x| (0.0..=1.0).contains(&x.estimate.rate)));
        // Drawing takes far longer than reading, and the limits longest.
        if choices < 16 && rates.len() <= 100 {
            let options = CurveOptions { title: None, ber, no_limit: choices != 1 };
            assert_eq!(picture::curves(&rates, &options).is_ok(), !rates.is_empty());
        }
    });
    check_flag_values(&String::from_utf8_lossy(file));
    for error in [soft, bits, frozen, table, rates].into_iter().filter_map(Result::err) {
        assert!(format!("{error:#}").starts_with("file"), "names no file: {error:#}");
    }
}

fn check_flag_values(text: &str) {
    if let Ok(Points(points)) = text.parse() {
        assert!((1..=1000).contains(&points.len()) && !points.iter().any(|point| point.is_nan()));
    }
    if let Ok(shard) = text.parse::<Shard>() {
        assert!((1..=1000).contains(&shard.share(1000)));
    }
    assert!(text.parse() != Ok(Column::Only(0)) && flags::positive_count(text) != Ok(0));
    assert!(flags::seconds(text).ok().is_none_or(|seconds| seconds > 0.0));
}

#[test]
fn damaged_files_are_read_or_refused() {
    use rand::seq::IndexedRandom;
    use rand::{Rng, SeedableRng};

    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(7);
    for _ in 0..20_000 {
        let mut file = SAMPLES.choose(&mut random).unwrap().to_vec();
        for _ in 0..random.random_range(0..4) {
            let (at, donor) =
                (random.random_range(0..file.len()), SAMPLES.choose(&mut random).unwrap());
            let piece = donor.windows(random.random_range(1..5)).collect::<Vec<_>>();
            file.splice(
                at..at + random.random_range(0..2),
                piece.choose(&mut random).unwrap().to_vec(),
            );
        }
        check_readers(random.random(), &file);
    }
}
