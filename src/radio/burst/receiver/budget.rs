//! Bounds the work for a sample, whatever the stream holds.

/// Work is counted in about nanoseconds of one core. It is never timed, so every machine gives the
/// same packets.
pub struct Budget {
    balance: f64,
    income: f64,
    /// The samples for which a weak repeat is still expected, and how many those are at first.
    watch: i64,
    full_watch: i64,
}

impl Budget {
    const FOR_A_SYMBOL: f64 = 4000.0;
    /// What may be saved up, and also owed.
    const MOST: f64 = 3e8;

    /// A wider search meets more alarms and more senders, and so earns more.
    pub fn new(samples_per_symbol: f64, max_offset: f64) -> Self {
        let income = Self::FOR_A_SYMBOL * max_offset.max(1.0) / samples_per_symbol;
        Self {
            balance: Self::MOST,
            income,
            watch: 0,
            full_watch: (1e5 * samples_per_symbol) as i64,
        }
    }

    pub fn earn(&mut self, samples: i64) {
        self.watch = (self.watch - samples).max(0);
        self.balance = (self.balance + self.income * samples as f64).min(Self::MOST);
    }

    /// After a block that was far too weak, its repeats are worth more work for a while.
    pub fn expect_weak_bursts(&mut self) {
        self.watch = self.full_watch;
    }

    pub fn is_keen(&self) -> bool {
        self.watch > 0 && self.allows_hopes()
    }

    pub fn spend(&mut self, work: usize) {
        self.balance -= work as f64;
    }

    /// Whether a weak alarm may be examined, or a block that failed be tried again.
    pub fn allows_hopes(&self) -> bool {
        self.balance > 0.0
    }

    pub fn allows_blocks(&self) -> bool {
        self.balance > -Self::MOST / 2.0
    }

    /// Strong alarms are the last to go, so that the bursts which are lost are still counted.
    pub fn allows_alarms(&self) -> bool {
        self.balance > -Self::MOST
    }
}
