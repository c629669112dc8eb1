//! One table of names, and one set of rules on what may be combined.

use std::fmt::{Debug, Display};
use std::str::FromStr;

use polarfec::{
    Arithmetic, Channel, ChannelModel, Decoder, DecoderBuilder, Design, DesignMethod, Error, Input,
    NrChannel, RateMatching, SoftType,
};

use crate::assert_refused;

fn reads_what_it_prints<T: FromStr<Err = Error> + Display + Debug + PartialEq>(all: &[T]) {
    for choice in all {
        let name = choice.to_string();
        for spelling in [name.replace('-', "_"), name.to_uppercase(), name] {
            assert_eq!(spelling.parse::<T>().as_ref(), Ok(choice));
        }
        assert_refused("other".parse::<T>(), &choice.to_string());
    }
}

#[test]
fn each_choice_reads_what_it_prints() {
    reads_what_it_prints(Arithmetic::ALL);
    reads_what_it_prints(ChannelModel::ALL);
    reads_what_it_prints(DesignMethod::ALL);
    reads_what_it_prints(Input::ALL);
    reads_what_it_prints(NrChannel::ALL);
    reads_what_it_prints(RateMatching::ALL);
    reads_what_it_prints(SoftType::ALL);
}

#[test]
fn a_design_takes_just_what_it_uses() {
    let (bsc, tal_vardy) = (Some(ChannelModel::Bsc), DesignMethod::TalVardy);
    let expected = Design::TalVardy(Channel::Bsc { crossover: 0.02 });
    assert_eq!(Design::new(tal_vardy, bsc, Some(0.02)), Ok(expected));
    assert_refused(Design::new(tal_vardy, bsc, None), "design_point is missing");
    assert_refused(Design::new(DesignMethod::Gaussian, bsc, Some(0.02)), "for awgn");
    assert_refused(Design::new(DesignMethod::Default, None, Some(2.0)), "design_point is given");
    assert_refused(Design::new(DesignMethod::ReedMuller, bsc, None), "design_channel is given");
}

#[test]
fn a_decoder_is_refused_before_it_is_built() {
    assert_refused(DecoderBuilder::check_size(1 << 24, 128), "list_size times n");
    let code = polarfec::Code::builder(64, 32).build().unwrap();
    let min_sum = Decoder::builder(&code).arithmetic(Arithmetic::MinSum);
    assert_eq!(min_sum.check(), Ok(()));
    assert_refused(min_sum.extrinsic(true).check(), "confidence needs theta");
}
