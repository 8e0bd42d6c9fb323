//! An amount of money, for people to read.

use std::fmt;

/// US dollars, shown as `$1,234.56`. Less than ten cents has four decimals, as in `$0.0042`.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Dollars(pub f64);

impl fmt::Display for Dollars {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Dollars(amount) = *self;
        if amount > 0.0 && amount < 0.000_05 {
            return f.pad("<$0.0001");
        }
        let decimals = if amount > 0.0 && amount < 0.099_95 { 4 } else { 2 };
        let mut text = format!("{:.decimals$}", amount.abs());
        let mut digits = text.find('.').unwrap_or(0);
        while digits > 3 {
            digits -= 3;
            text.insert(digits, ',');
        }
        let sign = if amount < 0.0 { "-" } else { "" };
        f.pad(&format!("{sign}${text}"))
    }
}
