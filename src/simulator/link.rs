//! The way of a frame from the encoder over the channel to the decoder, as bits or as symbols.

use super::noise::Random;
use super::{Coding, Experiment, Receiver, ReceiverOptions, Tally};
use crate::memory::filled;
use crate::{
    Check, Encoder, Failure, Input, Report, Result, SoftType, SymbolDecoder, SymbolEncoder,
    SymbolFormat,
};

/// Holds a block of frames between sending and receiving, each in a slot.
pub(super) struct Link<'a> {
    experiment: &'a Experiment,
    ends: Ends,
    /// The floats that arrive for one frame.
    len: usize,
    arrived: Vec<f32>,
    scratch: Vec<f32>,
}

#[allow(clippy::large_enum_variant)] // there is one for each thread
enum Ends {
    /// `coded` holds a codeword, or for each slot all that could be sent of its source.
    Bits { encoder: Encoder, receiver: Receiver, coded: Vec<u8> },
    /// `gains` holds those of a fading channel, and is empty otherwise.
    Symbols { encoder: SymbolEncoder, decoder: SymbolDecoder, gains: Vec<f32> },
}

impl<'a> Link<'a> {
    pub fn new(experiment: &'a Experiment, options: ReceiverOptions, slots: usize) -> Result<Self> {
        let code = &experiment.code;
        let (ends, len) = match experiment.modulation.clone().map(SymbolFormat::new) {
            None => {
                let (encoder, receiver) = (Encoder::new(code)?, Receiver::new(code, options)?);
                (
                    Ends::Bits {
                        encoder,
                        receiver,
                        coded: filled(slots * code.n().max(most_sent(experiment)), 0)?,
                    },
                    code.n(),
                )
            }
            Some(format) => {
                let encoder = SymbolEncoder::new(code, &format)?;
                let decoder = SymbolDecoder::new(options.builder(code)?, &format)?;
                let (len, fades) = (encoder.floats_per_frame(), experiment.channel.fades());
                let gains = filled(if fades { slots * len / 2 } else { 0 }, 0.0)?;
                (Ends::Symbols { encoder, decoder, gains }, len)
            }
        };
        let (arrived, scratch) = (filled(slots * len, 0.0)?, filled(len, 0.0)?);
        Ok(Self { experiment, ends, len, arrived, scratch })
    }

    /// Draws a frame into `sent`, and keeps what arrives of it.
    pub fn send(&mut self, slot: usize, mut random: Random, sent: &mut [u8]) -> Result<()> {
        let Experiment { code, coding, channel, receiver, .. } = self.experiment;
        let (n, k, len) = (code.n(), code.k(), self.len);
        let (arrived, scratch) = (&mut self.arrived[slot * len..][..len], &mut self.scratch);
        random.bits(sent);
        match &mut self.ends {
            Ends::Bits { encoder, coded, .. } => {
                let bits = match coding {
                    Coding::Channel => encoder.encode(sent, &mut coded[..n]).map(|()| &coded[..n]),
                    Coding::Source => {
                        let most = most_sent(self.experiment);
                        let (syndrome, rest) = coded[slot * most..][..most].split_at_mut(n - k);
                        if !rest.is_empty() {
                            encoder.disclose(sent, rest)?;
                        }
                        encoder.compress(sent, syndrome).map(|()| &*sent)
                    }
                };
                channel.send(k as f64 / n as f64, &mut random, bits?, arrived, scratch);
                if receiver.input == Input::Theta {
                    arrived.iter_mut().for_each(|llr| *llr = libm::tanhf(*llr / 2.0));
                }
            }
            Ends::Symbols { encoder, gains, .. } => {
                encoder.encode(sent, arrived)?;
                let gains = gains.chunks_mut(len / 2).nth(slot).unwrap_or_default();
                channel.send_symbols(k, &mut random, arrived, gains, scratch);
            }
        }
        Ok(())
    }

    /// Receives the first slots. It tallies their rounds, and outside batches their paths.
    pub fn receive(
        &mut self,
        decoded: &mut [u8],
        reports: &mut [Report],
        tally: &mut Tally,
    ) -> Result<()> {
        let Experiment { code, coding, batches, step, .. } = self.experiment;
        if *step > 0 {
            return self.reconcile(decoded, reports, tally);
        }
        let (arrived, len) = (&self.arrived[..reports.len() * self.len], self.len);
        if let Ends::Bits { receiver, coded, .. } = &mut self.ends
            && *batches
        {
            let (soft, is_source) = (bytemuck::cast_slice(arrived), *coding == Coding::Source);
            let syndromes = is_source.then(|| &coded[..reports.len() * most_sent(self.experiment)]);
            return receiver
                .receive((SoftType::Float, soft), syndromes, decoded, &mut [], reports)
                .map(drop);
        }
        let frames = arrived.chunks(len).zip(decoded.chunks_mut(code.k()));
        for (slot, ((arrived, decoded), report)) in frames.zip(reports).enumerate() {
            let (check, decoder) = match &mut self.ends {
                Ends::Bits { receiver, .. } => {
                    (receiver.decoder.decode(arrived, decoded)?, &mut receiver.decoder)
                }
                Ends::Symbols { decoder, gains, .. } => {
                    // It learns from earlier frames, and those of other blocks depend on the threads.
                    if slot == 0 {
                        decoder.reset();
                    }
                    let gains = gains.chunks(len / 2).nth(slot).unwrap_or_default();
                    (decoder.decode(arrived, gains, decoded)?.check, decoder.decoder())
                }
            };
            report.failure = (check == Check::Failed).then_some(Failure::Check);
            tally.paths += decoder.last_list_size() as u64;
        }
        Ok(())
    }

    /// Tries each source with a step more, until it passes or all is disclosed.
    fn reconcile(
        &mut self,
        decoded: &mut [u8],
        reports: &mut [Report],
        tally: &mut Tally,
    ) -> Result<()> {
        let Experiment { code, step, .. } = self.experiment;
        let Ends::Bits { receiver: Receiver { decoder, .. }, coded, .. } = &mut self.ends else {
            unreachable!("symbols are for channel coding")
        };
        let frames = self.arrived.chunks(code.n()).zip(coded.chunks(most_sent(self.experiment)));
        for (((side, sent), source), report) in
            frames.zip(decoded.chunks_mut(code.n())).zip(reports)
        {
            let ((syndrome, rest), mut count) = (sent.split_at(code.n() - code.k()), 0);
            loop {
                tally.rounds += 1;
                let check = decoder.decompress_disclosed(side, syndrome, &rest[..count], source)?;
                if check.passed() || count == rest.len() {
                    break;
                }
                count += (rest.len() - count).min(*step);
            }
            report.failure = decoder.failure();
            tally.leaked_bits += (syndrome.len() + count) as u64;
        }
        Ok(())
    }
}

/// The bits of a source's syndrome, and with a step all that could be disclosed.
fn most_sent(Experiment { code, step, .. }: &Experiment) -> usize {
    code.n() - code.k() + if *step > 0 { code.framing().data_len() } else { 0 }
}
