//! The subcommands. tests/command runs the example in each one's help.

mod compare;
mod design;
mod merge;
mod plot;
mod running;
mod session;
mod simulate;
mod stream;
mod table;
mod tune;

use anyhow::Result;
use polarfec::BackEnd;

#[derive(Clone, Copy, PartialEq)]
pub enum Status {
    Success = 0,
    Failures = 1,
    BadInput = 2,
    Interrupted = 130,
}

#[derive(clap::Subcommand)]
pub enum Command {
    /// Search for the best code and decoder of a size
    #[command(after_help = "Example:
  polarfec tune --n 40 --k 16 --target-fer 0.05 --max-list 32 --json best.json")]
    Tune(tune::Tune),
    /// Measure bit and frame error rates
    #[command(after_help = "Example:
  polarfec simulate --n 256 --k 128 --crc crc11 --list 1,8 --ebn0 1:0.5:3 --plot rates.svg")]
    Simulate(simulate::Simulate),
    /// Add up the results of several shards or seeds
    #[command(after_help = "Example:
  polarfec simulate --n 128 --k 64 --ebn0 2,3 --shard 1/2 --csv part1.csv
  polarfec simulate --n 128 --k 64 --ebn0 2,3 --shard 2/2 --csv part2.csv
  polarfec merge part1.csv part2.csv --csv all.csv")]
    Merge(merge::Merge),
    /// Draw results on one plot
    #[command(after_help = "Example:
  polarfec simulate --n 128 --k 64 --ebn0 1:3 --csv sc.csv
  polarfec simulate --n 128 --k 64 --ebn0 1:3 --crc crc6 --csv list.csv
  polarfec plot sc.csv list.csv -o curves.svg")]
    Plot(plot::Plot),
    /// Simulate each row of a table of published error rates, with θ and with min-sum
    #[command(after_help = "Example:
  printf 'channel,n,k,design,point,frames,frame_errors\\nawgn,128,64,nr,2,1000,150\\n' > paper.csv
  polarfec compare paper.csv")]
    Compare(compare::Compare),
    /// Print or save a frozen set or a whole order, and predict its error rate
    #[command(after_help = "Example:
  polarfec design --n 1024 --k 512 --design tal-vardy --ebn0 2.5 -o frozen.txt --plot frozen.svg")]
    Design(design::Design),
    /// Turn messages into codewords
    #[command(after_help = "Example:
  echo 1011 | polarfec encode --n 8 --k 4 --out-format text")]
    Encode(stream::Encode),
    /// Turn soft values into messages
    #[command(after_help = "Example:
  echo '-0.9 1.2 -1.1 -0.2 0.8 -1.0 0.7 -1.3' | polarfec decode --n 8 --k 4 --out-format text")]
    Decode(stream::Decode),
    /// Turn a source into syndromes of n - k bits
    #[command(after_help = "Example:
  echo 1100101011110000 | polarfec compress --n 16 --k 5 --out-format text")]
    Compress(stream::Compress),
    /// Recover a source from its syndromes and side information
    #[command(after_help = "Example:
  echo 1100101011110000 | polarfec compress --n 16 --k 5 -o syndrome.txt
  echo 1100101011010000 > side.txt
  polarfec decompress side.txt --crossover 0.05 --n 16 --k 5 --syndrome syndrome.txt -o source.txt")]
    Decompress(stream::Decompress),
    /// Show the version, the vector back end in use, and the limits
    #[command(after_help = "Example:
  polarfec info")]
    Info,
}

impl Command {
    pub fn run(self) -> Result<Status> {
        match self {
            Self::Simulate(command) => command.run(),
            Self::Tune(command) => command.run(),
            Self::Merge(command) => command.run(),
            Self::Plot(command) => command.run(),
            Self::Compare(command) => command.run(),
            Self::Design(command) => command.run(),
            Self::Encode(command) => command.run(),
            Self::Compress(command) => command.run(),
            Self::Decode(command) => command.run(),
            Self::Decompress(command) => command.run(),
            Self::Info => info(),
        }
    }
}

fn info() -> Result<Status> {
    let available: Vec<_> = BackEnd::available().map(BackEnd::name).collect();
    let lines = [
        format!("version:       {}", env!("CARGO_PKG_VERSION")),
        format!("back end:      {}", BackEnd::chosen()?.name()),
        format!("can run:       {}", available.join(", ")),
        format!("threads:       {}", rayon_core::current_num_threads()),
        format!("longest code:  {}", polarfec::MAX_LENGTH),
        format!("longest list:  {}", polarfec::MAX_LIST_SIZE),
        format!("list times n:  {}", polarfec::MAX_LIST_BELIEFS),
    ];
    table::Table::new(false).line(&lines.join("\n")).map(|()| Status::Success)
}
