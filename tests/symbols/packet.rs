//! Payloads in frames.

use polarfec::packet::{self, Assembler};

use crate::common::seeded;
use crate::*;

fn code(n: usize, k: usize, crc: &str) -> Code {
    Code::builder(n, k).crc(crc.parse::<Crc>().ok()).build().unwrap()
}

fn payload(len: usize) -> Vec<u8> {
    (0..len).map(|at| ((at * at + 7) % 251) as u8).collect()
}

fn wrap(code: &Code, payload: &[u8]) -> Vec<u8> {
    let mut messages = vec![7; packet::frames(code, payload.len()).unwrap() * code.k()];
    packet::wrap(code, payload, &mut messages).unwrap();
    messages
}

fn unwrap(code: &Code, messages: &[u8]) -> polarfec::Result<Option<Vec<u8>>> {
    let mut payload = vec![0; messages.len() / 8];
    Ok(packet::unwrap(code, messages, &mut payload)?.map(|len| payload[..len].to_vec()))
}

/// The number of code bits and their CRC-32, from release 0.1.0's `packet_encoder`.
#[test]
fn the_bits_on_the_air_are_those_of_the_release() {
    for (n, k, crc, len, bits, checksum) in [
        (256, 101, "crc11", 0, 256, 0x5a975f60),
        (256, 101, "crc11", 300, 6400, 0x9b6f066),
        (1024, 496, "crc16", 56, 1024, 0x275a8ebe),
        (1024, 496, "crc16", 57, 2048, 0xa5b03075),
        (1024, 800, "", 65535, 671744, 0xdf92df72),
        (4, 1, "", 3, 288, 0xc65cc06a),
    ] {
        let code = code(n, k, crc);
        let messages = wrap(&code, &payload(len));
        let sent: Vec<_> = messages.chunks(k).flat_map(|it| common::encode(&code, it)).collect();
        assert_eq!((sent.len(), crc32fast::hash(&sent)), (bits, checksum), "{code:?} {len}");
        assert_eq!(unwrap(&code, &messages), Ok(Some(payload(len))));
    }
}

#[test]
fn any_wrong_bit_or_missing_frame_fails_the_packet() {
    let code = code(64, 23, "");
    let messages = wrap(&code, &payload(20));
    for at in 0..8 * 26 {
        let mut damaged = messages.clone();
        damaged[at] ^= 1;
        assert_eq!(unwrap(&code, &damaged), Ok(None), "{at}");
    }
    for end in (0..messages.len()).step_by(23) {
        assert_eq!(unwrap(&code, &messages[..end]), Ok(None), "{end}");
    }
    assert_eq!(unwrap(&code, &[0; 69]), Ok(None));
}

#[test]
fn what_is_no_packet_is_refused() {
    let (small, empty) = (code(64, 24, ""), code(64, 0, ""));
    let messages = wrap(&small, &payload(3));
    let mut assembler = Assembler::new(&small).unwrap();
    for (refusal, cause) in [
        (packet::frames(&small, 65536).err(), "the limit is 65535"),
        (packet::frames(&code(1024, 1, ""), 10_000).err(), "the limit is 67108864"),
        (packet::frames(&empty, 1).err(), "k is 0"),
        (Assembler::new(&empty).err(), "k is 0"),
        (packet::wrap(&small, &[1], &mut [0; 48]).err(), "but 72 are needed"),
        (unwrap(&small, &messages[1..]).err(), "messages has 71"),
        (unwrap(&small, &messages.repeat(2)).err(), "has 144 elements, but 72"),
        (unwrap(&small, &[2; 48]).err(), "messages[0] is 2"),
        (packet::unwrap(&small, &messages, &mut [0; 2]).err(), "payload has 2"),
        (assembler.add(&[0; 23]).err(), "message has 23"),
        (assembler.add(&[9; 24]).err(), "message[0] is 9"),
    ] {
        assert!(refusal.as_ref().unwrap().to_string().contains(cause), "{refusal:?}");
    }
}

#[test]
fn packets_are_found_among_idle_frames_noise_and_broken_packets() {
    let random = &mut seeded(30);
    for k in [3, 13, 16, 101, 496] {
        let (code, mut stream, mut sent) = (code(1024, k, ""), Vec::new(), Vec::new());
        let longest = if k < 100 { 300 } else { packet::MAX_BYTES };
        for len in [0, 1, longest, 57, longest, longest, 0, 6] {
            let payload: Vec<u8> = (0..len).map(|_| random.random()).collect();
            let (messages, mut idle) = (wrap(&code, &payload), random_bits(random, k));
            packet::mark_idle(&mut idle);
            stream.extend(random_bits(random, 3 * k));
            stream.extend(&messages[..messages.len() / k / 2 * k]);
            stream.extend(idle);
            stream.extend(messages.repeat(2));
            sent.extend([payload.clone(), payload]);
        }
        let mut assembler = Assembler::new(&code).unwrap();
        let found = stream.chunks(k).filter_map(|it| assembler.add(it).unwrap().map(Vec::from));
        assert!(found.eq(sent), "{k}");
    }
}
