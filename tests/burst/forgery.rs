//! Makes a stream from any bytes, such that its headers are read, and checks what comes of it.

use polarfec::{BurstEncoder, BurstReceiver, Complex32};

/// Each eight bytes after the first two add a burst: whole, cut off, under another's header, or with
/// a header that is the sum of two. Returns the number of packets, all of which were sent.
pub fn check(data: &[u8]) -> usize {
    let [rate, options, ref rest @ ..] = *data else { return 0 };
    let rate = 2.0 + f64::from(rate) / 32.0;
    let (mut sent, mut samples) = (Vec::new(), Vec::new());
    for &[mode, len, other_mode, other_len, kind, gain, offset, fill] in
        rest.as_chunks().0.iter().take(5)
    {
        let mut encode = |mode: u8, len: u8| {
            let name = ["bpsk", "qpsk", "8psk", "qam16", "qam64"][usize::from(mode % 5)];
            let share = [0.5, 0.75, 0.25, 0.875, 0.125, 0.67][usize::from(mode / 5 % 6)];
            sent.push(vec![fill; 1 + usize::from(len % 64) * if len > 250 { 40 } else { 1 }]);
            BurstEncoder::new(name, share, rate).unwrap().encode(&sent[sent.len() - 1]).unwrap()
        };
        let (mut burst, other) = (encode(mode, len), encode(other_mode, other_len));
        let header =
            burst.iter_mut().zip(other).take((69.0 * rate) as usize).skip((37.0 * rate) as usize);
        match kind % 5 {
            0 => header.for_each(|(own, other)| *own = other),
            1 => header.for_each(|(own, other)| *own += other),
            // Any 64 bits, and so also modes, lengths and copies that no sender has.
            2 => header.zip(0..).for_each(|((own, _), at)| {
                let byte = data[(f64::from(at) / rate) as usize % data.len()];
                *own = Complex32::cis(f32::from(byte)) / 2.0;
            }),
            3 => burst.truncate(usize::from(kind) * 8),
            _ => {}
        }
        let (gain, step) = (2f32.powi(i32::from(gain % 32) - 16), f32::from(offset) / 128.0 - 1.0);
        burst.truncate(30_000);
        samples.extend(
            burst
                .iter()
                .zip(0u16..)
                .map(|(x, at)| x * Complex32::from_polar(gain, step * f32::from(at))),
        );
    }
    let max_offset = f64::from(options % 8) / 4.0;
    let mut receiver =
        BurstReceiver::builder(rate).max_offset(max_offset).keep_symbols(true).build().unwrap();
    let packets = [receiver.receive(&samples).unwrap(), receiver.flush().unwrap()].concat();
    for packet in &packets {
        assert!(sent.contains(&packet.payload), "a wrong packet: {packet:?}");
        assert!(packet.snr_db.is_finite() && packet.frequency_offset.is_finite(), "{packet:?}");
    }
    assert!(receiver.symbols(usize::MAX).iter().all(|symbol| symbol.is_finite()));
    assert_eq!(receiver.counts().packets, packets.len() as u64);
    packets.len()
}
