//! The codes that enter a race.

use std::collections::HashSet;

use super::{Recipe, Tuning};
use crate::{Crc, Design, RateMatching};

/// Arıkan's. Longer ones do no better under a list.
const CONVOLUTION: u32 = 0o133;
/// x⁴ + x + 1, for short codes, which have no room for more.
const CRC4: u64 = 0x13;
/// Those of MMC, ATM, UMTS, DARC and CAN FD: 7, 10, 12, 14 and 17 bits. Under a limit on undetected
/// errors they spare a code the next named one.
const BETWEEN: [u64; 5] = [0x89, 0x633, 0x180f, 0x4805, 0x3685b];
/// Gaussian designs for this many dB above the limit. The less noise a set is designed for, the
/// nearer it comes to Reed–Muller's: its distance grows, and so does the list that it needs.
const DESIGN_MARGINS: [f64; 8] = [0.75, 1.25, 1.75, 2.25, 2.75, 3.5, 4.5, 7.0];
/// A CRC with this many bits more than it takes to number the paths only costs rate.
const SPARE_BITS: usize = 8;

impl Tuning {
    /// Every different code that could win with this list, the plainer ones first.
    pub(super) fn field(&self, list_size: usize, limit_db: f64) -> Vec<Recipe> {
        let gaussian = DESIGN_MARGINS.map(|margin| ((limit_db + margin) * 4.0).round() / 4.0 + 0.0);
        let gaussian = gaussian.map(|ebn0_db| Design::Gaussian { ebn0_db });
        let designs = [&[Design::Default, Design::ReedMuller][..], &gaussian].concat();
        let matchings: &[_] = match self.n.is_power_of_two() {
            true => &[RateMatching::Auto],
            false => &[RateMatching::Shorten, RateMatching::Puncture],
        };
        // A convolution does not change the errors of SC.
        let convolutions: &[_] = if list_size == 1 { &[0] } else { &[0, CONVOLUTION] };
        let (mut field, mut seen) = (Vec::new(), HashSet::new());
        for crc in self.crcs(list_size) {
            for (side, &rate_matching) in matchings.iter().enumerate() {
                for &design in &designs {
                    let plain = Recipe { crc, design, rate_matching, convolution: 0, list_size };
                    // A CRC may not fit, and a design may not suit the length.
                    let Ok(code) = plain.code(self.n, self.k) else { continue };
                    if seen.insert((crc, side, code.frozen().collect::<Vec<_>>())) {
                        field.extend(
                            convolutions.iter().map(|&convolution| Recipe { convolution, ..plain }),
                        );
                    }
                }
            }
        }
        field
    }

    fn crcs(&self, list_size: usize) -> impl Iterator<Item = Option<Crc>> {
        let named = [Crc::CRC6, Crc::CRC8, Crc::CRC11, Crc::CRC16, Crc::CRC24C, Crc::CRC32];
        let allowed = self.allowed_share();
        let between = BETWEEN.into_iter().filter(|_| allowed < 1.0).map(|x| Crc::new(x).ok());
        let mut all: Vec<_> =
            [None, Crc::new(CRC4).ok()].into_iter().chain(named.map(Some)).chain(between).collect();
        all.sort_by_key(|crc| crc.map(Crc::width));
        let mut widest = if list_size == 1 { 0 } else { list_size.ilog2() as usize + SPARE_BITS };
        // A ladder trusts 16 bits at once, which saves time.
        if self.max_microseconds.is_some() && list_size > 1 {
            widest = widest.max(16);
        }
        let strong =
            all.into_iter().filter(move |&crc| super::passing_share(crc, list_size) <= allowed);
        let is_useful = move |(rank, crc): &(usize, Option<Crc>)| {
            crc.map_or(0, Crc::width) <= widest || allowed < 1.0 && *rank < 2
        };
        strong.enumerate().filter(is_useful).map(|(_, crc)| crc)
    }
}
