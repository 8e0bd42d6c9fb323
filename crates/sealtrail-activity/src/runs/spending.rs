//! The tokens and cost of each run.

use std::collections::HashMap;

use super::Run;
use crate::cost::{Pricer, Prices};
use crate::merge::Merged;
use crate::observation::Observation;
use crate::usage::{Charge, Charges, Spend};

#[derive(Default)]
pub(super) struct Spending {
    charges: Charges,
    sums: Sums,
}

#[derive(Default)]
pub(super) struct Sums {
    pricer: Pricer,
    by_run: HashMap<String, Spend>,
}

impl Spending {
    pub(super) fn set_prices(&mut self, prices: Prices) {
        self.sums.pricer = Pricer::new(prices);
    }

    pub(super) fn add(&mut self, seen: &Observation<'_>) {
        if let Some(charge) = self.charges.add(seen) {
            self.sums.add(&charge);
        }
    }

    pub(super) fn finish(mut self, merged: &Merged) -> Sums {
        for conversation in merged.runs.values() {
            let steps = conversation.happenings.iter().flat_map(|it| it.observations());
            steps.for_each(|seen| self.add(seen));
        }
        self.charges.pending_in_runs().for_each(|charge| self.sums.add(charge));
        let by_run = &mut self.sums.by_run;
        let strays: Vec<_> = by_run.extract_if(|run, _| merged.home_of(run) != run).collect();
        for (run, spend) in strays {
            by_run.entry(merged.home_of(&run).to_owned()).or_default().add(spend);
        }
        self.sums
    }
}

impl Sums {
    fn add(&mut self, charge: &Charge) {
        let Some(run) = &charge.run else { return };
        let spend = Spend::of(charge, charge.cost(&mut self.pricer));
        match self.by_run.get_mut(run) {
            Some(sum) => sum.add(spend),
            None => _ = self.by_run.insert(run.clone(), spend),
        }
    }

    pub(super) fn write_to(&self, run: &mut Run) {
        let Some(spend) = self.by_run.get(&run.run_id) else { return };
        run.input_tokens = spend.input;
        run.output_tokens = spend.output;
        run.cached_input_tokens = spend.cached;
        run.cache_write_tokens = spend.cache_write;
        run.reasoning_tokens = spend.reasoning;
        run.cost_usd = spend.cost_usd();
        run.unpriced_calls = spend.unpriced;
    }
}
