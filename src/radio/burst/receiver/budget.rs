//! Bounds the work for a sample, whatever the stream holds.

/// Work is counted in about nanoseconds of one core. It is never timed, so every machine gives the
/// same packets.
pub struct Budget {
    balance: f64,
    income: f64,
}

impl Budget {
    const FOR_A_SYMBOL: f64 = 4000.0;
    /// What may be saved up, and also owed.
    const MOST: f64 = 3e8;

    /// A wider search meets more alarms and more senders, and so earns more.
    pub fn new(samples_per_symbol: f64, max_offset: f64) -> Self {
        let income = Self::FOR_A_SYMBOL * max_offset.max(1.0) / samples_per_symbol;
        Self { balance: Self::MOST, income }
    }

    pub fn earn(&mut self, samples: i64) {
        self.balance = (self.balance + self.income * samples as f64).min(Self::MOST);
    }

    pub fn spend(&mut self, work: usize) {
        self.balance -= work as f64;
    }

    /// Whether a block that failed may be tried again.
    pub fn allows_retries(&self) -> bool {
        self.balance > 0.0
    }

    pub fn allows_blocks(&self) -> bool {
        self.balance > -Self::MOST / 2.0
    }

    /// Alarms are the last to go, so that the bursts which are lost are still counted.
    pub fn allows_alarms(&self) -> bool {
        self.balance > -Self::MOST
    }
}
