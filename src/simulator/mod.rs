//! Monte-Carlo error rates on all cores, and the [search](Tuning) for the best code of a size. It
//! needs the feature `simulator`.
//!
//! Every frame has a random stream of its own, named by the seed, the shard, the point and the
//! frame's number, so results depend neither on threads nor on interruptions.
//!
//! ```
//! use polarfec::Code;
//! use polarfec::simulator::{Channel, Experiment, Goal, Tally};
//!
//! let (code, channel) = (Code::builder(128, 64).build()?, Channel::awgn(2.0));
//! let goal = Goal { errors: 100, ..Goal::ENDLESS };
//! let tally = Experiment::new(&code, channel).run(Tally::default(), goal, |_| true)?;
//! assert!((0.1..0.2).contains(&tally.fer().rate));
//! # Ok::<(), polarfec::Error>(())
//! ```
//!
//! The structs here may gain fields, so fill them as above, with `..` and a starting value.

mod channel;
mod experiment;
mod limit;
mod link;
mod noise;
mod receiver;
mod run;
mod tally;
mod trial;
mod tune;

pub use channel::{Channel, ChannelKind};
pub use experiment::{Coding, Experiment, Shard, Stream};
pub use limit::Limit;
pub use receiver::{Decoding, Receiver, ReceiverOptions};
pub use run::Goal;
pub use tally::{Estimate, Tally};
pub use tune::{Entry, Progress, Ranking, Recipe, Tuning};
