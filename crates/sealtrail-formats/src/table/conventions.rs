//! How a table writes dates and numbers. Its options say so, or else one of its own cells proves it.

use jiff::SignedDuration;
use jiff::civil::date;
use sealtrail_event::{Number, TimeError, Timestamp};

use super::numbers::Figure;
use crate::context::{Cause, Context};
use crate::options::{DateOrder, DecimalMark};
use crate::times::{self, Written};

/// Days since 1899-12-30, as spreadsheets count them, for the years 1990 to 2099.
const SERIAL_DAYS: std::ops::Range<f64> = 32_874.0..73_051.0;

/// A time since 1970 with an exponent and fewer digits than this has lost some.
const DIGITS_OF_SECONDS: usize = 10;

pub(super) struct Conventions {
    separator: char,
    date_order: Option<DateOrder>,
    decimal_mark: Option<DecimalMark>,
    /// Whether some cell so far cannot be read without it.
    needs_order: bool,
    needs_mark: bool,
    /// Nothing more is learnt, so that all rows are read alike.
    is_final: bool,
}

impl Conventions {
    pub(super) fn new(separator: char, context: &Context) -> Conventions {
        Conventions {
            separator,
            date_order: context.options.date_order,
            decimal_mark: context.options.decimal_mark,
            needs_order: false,
            needs_mark: false,
            is_final: false,
        }
    }

    /// Whether rows should wait for a later one to tell how they are read.
    pub(super) fn are_in_doubt(&self) -> bool {
        let lacks_order = self.needs_order && self.date_order.is_none();
        let lacks_mark = self.needs_mark && self.decimal_mark.is_none();
        !self.is_final && (lacks_order || lacks_mark)
    }

    pub(super) fn stop_learning(&mut self) {
        self.is_final = true;
    }

    pub(super) fn learn_from_time(&mut self, cell: &str, context: &mut Context) {
        if self.is_final || self.date_order.is_some() {
            return;
        }
        let Some(written) = Written::of(cell) else { return };
        self.needs_order |= written.needs_order();
        self.date_order = written.evident_order();
        match self.date_order {
            Some(DateOrder::DayFirst) => context.notice("dates were read as day, month, year"),
            Some(_) => context.notice("dates were read as month, day, year"),
            None => {}
        }
    }

    pub(super) fn learn_from_number(&mut self, cell: &str) {
        if self.is_final || self.decimal_mark.is_some() {
            return;
        }
        let Some(figure) = Figure::of(cell) else { return };
        self.decimal_mark = figure.evident_mark();
        // Between commas, a point is never a thousands mark.
        let is_plain = |mark| mark == DecimalMark::Point && self.separator == ',';
        self.needs_mark |= figure.doubtful_mark().is_some_and(|mark| !is_plain(mark));
    }

    /// `None` if the cell is no number.
    pub(super) fn number(&self, cell: &str) -> Result<Option<Number>, Cause> {
        let Some(figure) = Figure::of(cell) else { return Ok(None) };
        let mark = match (figure.doubtful_mark(), self.decimal_mark) {
            (None, _) => figure.evident_mark().unwrap_or(DecimalMark::Point),
            (Some(_), Some(known)) => known,
            (Some(DecimalMark::Point), None) if self.separator != ';' => DecimalMark::Point,
            (Some(_), None) => {
                return Err("a number does not show whether its mark is for decimals or for \
                            thousands; say `--decimal point` or `--decimal comma`"
                    .to_owned());
            }
        };
        Ok(figure.with(mark))
    }

    /// A count has no fraction, so its 1,250 and its 1.250 are the same.
    pub(super) fn count(&self, cell: &str) -> Option<Number> {
        let figure = Figure::of(cell)?;
        let usual = self.decimal_mark.or((self.separator == ',').then_some(DecimalMark::Point));
        let marks = match usual {
            Some(DecimalMark::Point) => [DecimalMark::Point, DecimalMark::Comma],
            None if cell.contains(',') => [DecimalMark::Point, DecimalMark::Comma],
            _ => [DecimalMark::Comma, DecimalMark::Point],
        };
        marks.into_iter().filter_map(|mark| figure.with(mark)).find(|it| it.as_f64().fract() == 0.0)
    }

    pub(super) fn time(&self, cell: &str, context: &mut Context) -> Result<Timestamp, Cause> {
        let number = cell.replacen(',', ".", 1);
        let text = match number.parse::<f64>() {
            Ok(days) if SERIAL_DAYS.contains(&days) => {
                context.notice("times were read as a spreadsheet's days since 1899-12-30");
                from_serial(days, &number).unwrap_or(number)
            }
            Ok(_) if is_rounded(&number) => {
                return Err("the time was rounded, like 1.77E+12; have the spreadsheet show all \
                            its digits, and save it again"
                    .to_owned());
            }
            Ok(_) => number,
            Err(_) => cell.to_owned(),
        };
        let (time, is_zone_assumed) = times::read(&text, self.date_order, context.zone())
            .map_err(|error| self.explain(error, cell))?;
        if is_zone_assumed {
            context.zone_assumed();
        }
        Ok(time)
    }

    fn explain(&self, error: TimeError, cell: &str) -> Cause {
        let its_order = Written::of(cell).and_then(|written| written.evident_order());
        if error == TimeError::AmbiguousDate {
            "the date does not show which part is the day; say `--date-order dmy`, `mdy` or `ymd`"
                .to_owned()
        } else if its_order.is_some() && its_order != self.date_order {
            "the date has its day and month in another order than the table is read in; write \
             all dates alike, and check `--date-order`"
                .to_owned()
        } else {
            format!("the row's time: {error}")
        }
    }
}

fn is_rounded(number: &str) -> bool {
    let mantissa = number.split_once(['e', 'E']).map(|(mantissa, _)| mantissa);
    mantissa.is_some_and(|it| it.bytes().filter(u8::is_ascii_digit).count() < DIGITS_OF_SECONDS)
}

/// A serial number as a time without a zone. Eight decimals are needed to tell milliseconds.
fn from_serial(days: f64, written: &str) -> Option<String> {
    let decimals = written.split_once('.').map_or(0, |(_, fraction)| fraction.len());
    let unit = if decimals >= 8 { 1 } else { 1000 };
    let millis = (days * 86_400_000.0 / unit as f64).round() as i64 * unit;
    let origin = date(1899, 12, 30).at(0, 0, 0, 0);
    Some(origin.checked_add(SignedDuration::from_millis(millis)).ok()?.to_string())
}
