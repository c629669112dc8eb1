//! A design as users spell it: a method, a channel and a point.

use super::{Channel, Design};
use crate::names::named;
use crate::{Error, Result};

/// A [`Design`] without its channel.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum DesignMethod {
    #[default]
    Default,
    Nr,
    Gaussian,
    Bhattacharyya,
    TalVardy,
    ReedMuller,
    Rateless,
}

named!(DesignMethod, "design", {
    Default => "default",
    Nr => "nr" | "5g",
    Gaussian => "gaussian",
    Bhattacharyya => "bhattacharyya",
    TalVardy => "tal-vardy",
    ReedMuller => "reed-muller",
    Rateless => "rateless",
});

/// A [`Channel`] without its point.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum ChannelModel {
    #[default]
    Awgn,
    Bsc,
    Bec,
}

named!(ChannelModel, "design_channel", { Awgn => "awgn", Bsc => "bsc", Bec => "bec", });

impl DesignMethod {
    /// Whether it designs for one point of a channel.
    pub fn needs_point(self) -> bool {
        matches!(self, Self::Gaussian | Self::Bhattacharyya | Self::TalVardy)
    }

    /// [`Design::new`] for interfaces in which AWGN and 0 are what a user gets who sets nothing.
    ///
    /// # Errors
    ///
    /// As that.
    pub fn at(self, channel: ChannelModel, point: f64) -> Result<Design> {
        let point = (self.needs_point() || point != 0.0).then_some(point);
        Design::new(self, (channel != ChannelModel::Awgn).then_some(channel), point)
    }
}

impl ChannelModel {
    /// The channel at Eb/N0 in dB, or at a probability.
    pub fn at(self, point: f64) -> Channel {
        match self {
            Self::Awgn => Channel::Awgn { ebn0_db: point },
            Self::Bsc => Channel::Bsc { crossover: point },
            Self::Bec => Channel::Bec { erasure: point },
        }
    }
}

impl Design {
    /// The design that these three describe. Without a channel it is for AWGN.
    ///
    /// # Errors
    ///
    /// If the method lacks its point, or is given a channel or a point that it would ignore.
    pub fn new(
        method: DesignMethod,
        channel: Option<ChannelModel>,
        point: Option<f64>,
    ) -> Result<Self> {
        let ignored = |name| {
            let reason = format!(
                "is given, but the design {method} has no use for it: choose the design gaussian, \
                 bhattacharyya or tal-vardy"
            );
            Err(Error::invalid(name, reason))
        };
        let model = channel.unwrap_or_default();
        match (method, point) {
            (DesignMethod::Gaussian, _) if model != ChannelModel::Awgn => {
                let reason =
                    format!("is {model}, but the design gaussian is for awgn: use tal-vardy");
                Err(Error::invalid("design_channel", reason))
            }
            (DesignMethod::Gaussian, Some(ebn0_db)) => Ok(Self::Gaussian { ebn0_db }),
            (DesignMethod::Bhattacharyya, Some(point)) => Ok(Self::Bhattacharyya(model.at(point))),
            (DesignMethod::TalVardy, Some(point)) => Ok(Self::TalVardy(model.at(point))),
            (
                DesignMethod::Gaussian | DesignMethod::Bhattacharyya | DesignMethod::TalVardy,
                None,
            ) => {
                let reason = format!("is missing, but the design {method} needs one");
                Err(Error::invalid("design_point", reason))
            }
            (_, Some(_)) => ignored("design_point"),
            (DesignMethod::Rateless, _) => Ok(Self::Rateless(model)),
            _ if channel.is_some() => ignored("design_channel"),
            (DesignMethod::Default, _) => Ok(Self::Default),
            (DesignMethod::Nr, _) => Ok(Self::Nr),
            (DesignMethod::ReedMuller, _) => Ok(Self::ReedMuller),
        }
    }
}
