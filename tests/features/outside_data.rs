//! Other encoders' output and real radios' recordings.

use polarfec::{BackEnd, Check, Code, Decoder, Design, Encoder, NrBroadcast, NrChannel};
use serde_json::Value;

use crate::common::*;
use crate::error_rates::{Noise, frame_errors};

fn cases(name: &str) -> Vec<Value> {
    let text = outside_data(name);
    let cases = serde_json::Deserializer::from_slice(&text).into_iter().map(Result::unwrap);
    let cases: Vec<Value> = cases.collect();
    assert!(!cases.is_empty());
    cases
}

fn bits(value: &Value) -> Vec<u8> {
    parse_bits(value.as_str().unwrap())
}

fn number(value: &Value) -> usize {
    value.as_u64().unwrap() as usize
}

fn check_case(code: &Code, message: &[u8], case: &Value) {
    let codeword = bits(&case["codeword"]);
    for (back_end, list_size) in BackEnd::available().flat_map(|set| [(set, 1), (set, 8)]) {
        let mut encoder = Encoder::with_back_end(code, back_end).unwrap();
        let decoder = Decoder::builder(code).back_end(back_end).list_size(list_size);
        let mut decoder = decoder.build().unwrap();
        if case["channel"] == "dci" {
            let rnti = number(&case["rnti"]) as u16;
            encoder.set_rnti(rnti).and(decoder.set_rnti(rnti)).unwrap();
        }
        let (mut encoded, mut decoded) = (vec![9; code.n()], vec![9; code.k()]);
        encoder.encode(message, &mut encoded).unwrap();
        assert_eq!(encoded, codeword, "{back_end} {case}");
        let check = decoder.decode(&awgn(&mut seeded(1), &codeword, 0.15), &mut decoded);
        assert_eq!((check, &decoded[..]), (Ok(Check::Passed), message), "{back_end} {case}");
    }
}

#[test]
#[ignore = "needs POLARFEC_DATA"]
fn gnuradio_vectors_encode_and_decode() {
    for case in cases("gnuradio_encoder.jsonl") {
        let frozen: Vec<u32> = serde_json::from_value(case["frozen_positions"].clone()).unwrap();
        let values = bits(&case["frozen_values"]);
        let code = Code::builder(number(&case["n"]), number(&case["k"])).frozen(&frozen);
        let code = code.frozen_values(&values).systematic(case["kind"] == "systematic");
        check_case(&code.bit_reversed(true).build().unwrap(), &bits(&case["message"]), &case);
    }
}

#[test]
#[ignore = "needs POLARFEC_DATA"]
fn nr_vectors_encode_and_decode() {
    for case in cases("nr_encoder.jsonl") {
        let channel = match case["channel"].as_str().unwrap() {
            "bch" => NrChannel::Bch,
            "dci" => NrChannel::Dci,
            _ => NrChannel::Uci,
        };
        let code = Code::nr(channel, number(&case["a"]), number(&case["e"])).unwrap();
        check_case(&code, &bits(&case["payload"]), &case);
    }
}

#[test]
#[ignore = "needs POLARFEC_DATA"]
fn recordings_give_their_mib() {
    for (cell, mib, frame_low_bits) in [("fdd", 0x62_6304, 0), ("n78", 0x7a_f000, 2)] {
        let bytes = outside_data(&format!("recordings/pbch_{cell}_864.f32"));
        let soft: Vec<f32> = bytes.as_chunks().0.iter().map(|&at| f32::from_le_bytes(at)).collect();
        let (code, mut payload) = (Code::nr(NrChannel::Bch, 32, 864).unwrap(), [0; 32]);
        assert_eq!(Decoder::new(&code).unwrap().decode(&soft, &mut payload), Ok(Check::Passed));
        let fields = NrBroadcast::from_payload(&payload, 500, 4).unwrap();
        assert_eq!((fields.mib, fields.frame_low_bits), (mib, frame_low_bits));
    }
}

/// The rows that reach their errors in seconds. `polarfec compare` runs them all.
#[test]
#[ignore = "needs POLARFEC_DATA"]
fn error_rates_are_no_worse_than_published() {
    let table = outside_data("published_fer.csv");
    let mut checked = 0;
    for row in str::from_utf8(&table).unwrap().lines().filter(|row| row.starts_with("awgn")) {
        let cells: Vec<&str> = row.split(',').collect();
        let [n, k, list_size, frames, errors] =
            [1, 2, 5, 7, 8].map(|at| cells[at].parse().unwrap());
        if frames * list_size > 200_000 {
            continue;
        }
        let ebn0_db: f64 = cells[6].parse().unwrap();
        let design = if cells[4] == "nr" { Design::Nr } else { Design::Gaussian { ebn0_db } };
        let code = Code::builder(n, k).crc(cells[3].parse().ok()).design(design).build().unwrap();
        let decoder = Decoder::builder(&code).list_size(list_size).adaptive(true);
        let [ours] = frame_errors([(decoder, 1.0)], (Noise::Awgn, ebn0_db as f32), frames);
        // Both counts are samples: this allows one standard deviation of their difference.
        assert!(ours <= errors + (2 * errors).isqrt(), "{row}: {ours}");
        checked += 1;
    }
    assert!(checked > 0);
}
