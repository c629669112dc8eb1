//! A list that stops once its first path is certain must give what the whole list does.

use polarfec::{Check, Code, Crc, Decoder, DecoderBuilder, Input, NrChannel};

use crate::common::*;
use crate::decoders;

/// Each path's message and check.
fn paths(decoder: &mut Decoder) -> Vec<(Vec<u8>, Check)> {
    let (k, count) = (decoder.code().k(), decoder.path_count());
    let read = |rank| {
        let (path, mut message) = (decoder.path(rank).unwrap(), vec![9; k]);
        path.message(&mut message).unwrap();
        (message, path.check())
    };
    (0..count).map(read).collect()
}

/// Rates at which each of the three tails is tried, with the Eb/N0 at which a short list starts to fail.
fn codes(random: &mut Random) -> [(Code, f32); 6] {
    let values = random_bits(random, 256 - 6);
    [
        (Code::builder(512, 256).crc(Crc::CRC6).frozen_values(&values).build(), 1.5),
        (Code::builder(512, 400).build(), 2.8),
        (Code::builder(512, 460).crc(Crc::CRC8).systematic(true).build(), 4.0),
        (Code::builder(1024, 360).crc(Crc::CRC11).bit_reversed(true).build(), 1.0),
        (Code::builder(900, 600).crc(Crc::CRC16).build(), 2.3),
        (Code::nr(NrChannel::Uci, 300, 500), 2.2),
    ]
    .map(|(code, ebn0_db)| (code.unwrap(), ebn0_db))
}

#[test]
fn the_answer_is_that_of_a_list_that_never_stops() {
    let mut random = seeded(150);
    let (mut saved, mut lost) = (0, 0);
    for (code, ebn0_db) in codes(&mut random) {
        for (list_size, input, frames) in [
            (2, Input::Llr, 300),
            (8, Input::Soft, 300),
            (13, Input::Llr, 60),
            (32, Input::Llr, 60),
            (100, Input::Llr, 15),
        ] {
            let set = |builder: DecoderBuilder| builder.list_size(list_size).input(input);
            // Confidence needs every path.
            let mut whole = decoders(&code, |builder| set(builder).confidence(true));
            let mut stopping = decoders(&code, set);
            for frame in 0..frames {
                let codeword = encode(&code, &random_bits(&mut random, code.k()));
                let offset = [-0.7, 0.0, 0.0, 0.7, 12.0][frame % 5];
                let llrs = awgn(&mut random, &codeword, sigma(&code, ebn0_db + offset));
                for ((back_end, stopping), (_, whole)) in stopping.iter_mut().zip(&mut whole) {
                    let label = format!("{back_end} {code:?} L = {list_size}, frame {frame}");
                    let [answer, expected] = [&mut *stopping, &mut *whole].map(|decoder| {
                        let mut message = vec![9; code.k()];
                        let check = decoder.decode(&llrs, &mut message).unwrap();
                        (message, check)
                    });
                    assert_eq!(answer, expected, "{label}");
                    // Every third list is left unread, and must not trouble the next frame.
                    let list = paths(if frame % 3 == 0 { whole } else { stopping });
                    assert_eq!(list.len(), list_size, "{label}");
                    let first_to_pass = list.iter().position(|(_, check)| check.passed());
                    assert_eq!(answer, list[first_to_pass.unwrap_or(0)], "{label}");
                    saved += usize::from(first_to_pass > Some(0));
                    lost += usize::from(first_to_pass.is_none());
                }
            }
        }
    }
    assert!(saved > 20 && lost > 20, "{saved} {lost}");
}

#[test]
fn a_check_that_refuses_the_first_path_sees_each_path_once() {
    let mut random = seeded(151);
    let code = Code::builder(512, 300).build().unwrap();
    let codeword = encode(&code, &random_bits(&mut random, 300));
    let llrs = awgn(&mut random, &codeword, sigma(&code, 4.0));
    for (back_end, mut decoder) in decoders(&code, |builder| builder.list_size(8)) {
        let mut seen = Vec::new();
        let check = decoder.decode_checked(&llrs, &mut [0; 300], |word| {
            seen.push(word.to_vec());
            false
        });
        assert_eq!((check, &seen[0]), (Ok(Check::Failed), &codeword), "{back_end}");
        let list = crate::list_of(&mut decoder, &llrs).into_iter().map(|(word, _)| word);
        assert_eq!(seen, list.collect::<Vec<_>>(), "{back_end}");
    }
}
