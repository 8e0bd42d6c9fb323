//! Gathering records into requests to a collector.

use std::mem;

use sealtrail_formats::OtlpRecord;
use sealtrail_formats::otlp::Signal;

use super::OtlpReport;
use super::collector::{Collector, Failure, excerpt};
use crate::Result;

/// A collector may pass a request on by gRPC, whose servers mostly take 4 MiB.
const BATCH_BYTES: usize = 2 << 20;

pub(crate) struct Sender<'a> {
    collector: &'a Collector,
    spans: Batch,
    log_records: Batch,
    takes_logs: bool,
    pub(crate) report: OtlpReport,
}

/// Requests of one record each.
#[derive(Default)]
struct Batch {
    requests: Vec<Vec<u8>>,
    bytes: usize,
}

impl<'a> Sender<'a> {
    pub(crate) fn new(collector: &'a Collector) -> Sender<'a> {
        Sender {
            collector,
            spans: Batch::default(),
            log_records: Batch::default(),
            takes_logs: true,
            report: OtlpReport::default(),
        }
    }

    pub(crate) fn add(&mut self, record: &OtlpRecord) -> Result<()> {
        let signal = record.signal();
        let request = record.to_protobuf();
        let most = self.collector.batch_size;
        let batch = self.batch(signal);
        if batch.requests.len() >= most || batch.bytes + request.len() > BATCH_BYTES {
            self.send_batch(signal)?;
        }
        let batch = self.batch(signal);
        batch.bytes += request.len();
        batch.requests.push(request);
        Ok(())
    }

    pub(crate) fn send_all(&mut self) -> Result<()> {
        self.send_batch(Signal::Traces)?;
        self.send_batch(Signal::Logs)
    }

    fn batch(&mut self, signal: Signal) -> &mut Batch {
        if signal == Signal::Traces { &mut self.spans } else { &mut self.log_records }
    }

    fn send_batch(&mut self, signal: Signal) -> Result<()> {
        let batch = mem::take(self.batch(signal));
        if batch.requests.is_empty() { Ok(()) } else { self.send(signal, &batch.requests) }
    }

    fn send(&mut self, signal: Signal, requests: &[Vec<u8>]) -> Result<()> {
        let count = requests.len() as u64;
        if signal == Signal::Logs && !self.takes_logs {
            self.report.left_out += count;
            return Ok(());
        }
        match self.collector.post(signal, &requests.concat()) {
            Ok(rejected) => self.note_rejected(rejected.count(), rejected.cause()),
            Err(Failure::Status { status: 413, .. }) if count > 1 => {
                let (first, second) = requests.split_at(requests.len() / 2);
                self.send(signal, first)?;
                return self.send(signal, second);
            }
            Err(Failure::Status { status: 413, message, .. }) => {
                self.note_rejected(1, Some(&message))
            }
            // Phoenix, Jaeger and others have no route for logs.
            Err(Failure::Status { status: 404 | 405, .. }) if signal == Signal::Logs => {
                self.takes_logs = false;
                return self.send(signal, requests);
            }
            Err(failure) => return Err(failure.into()),
        }
        match signal {
            Signal::Traces => self.report.spans += count,
            _ => self.report.log_records += count,
        }
        Ok(())
    }

    fn note_rejected(&mut self, count: u64, cause: Option<&str>) {
        self.report.rejected = self.report.rejected.saturating_add(count);
        if count > 0 && self.report.rejection.is_none() {
            self.report.rejection = cause.map(excerpt);
        }
    }
}
