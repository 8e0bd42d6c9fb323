//! A log's events, out in another system's format.
//!
//! [`Log::export`] does the common case, and [`Export`] has the options. An [`Exporter`] converts
//! without any log.

pub mod external;
mod folder;
mod otlp;

use std::io::{BufWriter, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use sealtrail_event::Event;
use sealtrail_formats::OtlpRecord;
use sealtrail_formats::otlp::Signal;
pub use sealtrail_formats::{
    BundleShape, Exporter, FileText, FolderExporter, Target, VeridexBundle,
};

use crate::error::{Error, IoContext, Result};
use crate::{Entry, Filter, Log};
use folder::Folder;
pub use otlp::OtlpReport;
#[cfg(feature = "http")]
pub use otlp::collector::Collector;
#[cfg(feature = "http")]
use otlp::sender::Sender;

/// How long a follower waits for an event before it looks whether it is to stop.
const POLL: Duration = Duration::from_millis(200);
/// A busy log never pauses, so the output is also brought up to date after so many events.
const EVENTS_BETWEEN_FLUSHES: usize = 1000;

/// An export with options.
#[derive(Clone, Debug)]
#[must_use]
pub struct Export {
    target: Target,
    filter: Filter,
    is_external: bool,
    stop: Option<Arc<AtomicBool>>,
}

trait Output {
    fn write(&mut self, event: &Event) -> Result<()>;

    /// Makes the output whole for the events so far.
    fn flush(&mut self) -> Result<()>;
}

trait RecordOutput {
    fn write(&mut self, record: &OtlpRecord) -> Result<()>;

    fn flush(&mut self) -> Result<()>;
}

impl Export {
    /// An export of all events to `target`.
    pub fn new(target: Target) -> Export {
        Export { target, filter: Filter::new(), is_external: false, stop: None }
    }

    /// Exports only what matches.
    pub fn filter(self, filter: Filter) -> Export {
        Export { filter, ..self }
    }

    /// Exports only the [external view](external) of each event.
    pub fn external(self) -> Export {
        Export { is_external: true, ..self }
    }

    /// Goes on with new events until `stop` is set.
    pub fn follow(self, stop: Arc<AtomicBool>) -> Export {
        Export { stop: Some(stop), ..self }
    }

    /// Writes one line for each event, and says how many.
    pub fn write(&self, log: &Log, out: impl Write) -> Result<u64> {
        let exporter = match self.stop {
            // What is yet to come may fit only the main dialect.
            Some(_) => Exporter::new(self.target),
            None => {
                let events =
                    log.query(&self.filter)?.map_while(|entry| self.event(&entry.ok()?).ok());
                Exporter::suited_to(self.target, events)
            }
        };
        self.run(log, &mut Lines { exporter, out: BufWriter::with_capacity(64 << 10, out) })
    }

    /// Writes the target system's own layout of files, and says for how many events.
    ///
    /// A folder that holds an earlier run of the same export is brought up to date.
    pub fn write_folder(&self, log: &Log, folder: impl AsRef<Path>) -> Result<u64> {
        self.run(log, &mut Folder::new(folder.as_ref(), self.target))
    }

    /// Writes one OTLP request of spans in protobuf, with each run as one tree.
    ///
    /// When it follows or shows the external view, it writes a span for each event that has one.
    pub fn write_protobuf(&self, log: &Log, out: impl Write) -> Result<OtlpReport> {
        let mut spans = Spans { out: BufWriter::new(out), report: OtlpReport::default() };
        self.run_otlp(log, &mut spans)?;
        Ok(spans.report)
    }

    /// Sends the spans of [`write_protobuf`](Self::write_protobuf) to a collector, and the log
    /// records too if it takes them. Sending again gives the same ids.
    #[cfg(feature = "http")]
    pub fn send(&self, log: &Log, collector: &Collector) -> Result<OtlpReport> {
        let mut sender = Sender::new(collector);
        self.run_otlp(log, &mut sender)?;
        Ok(sender.report)
    }

    fn run_otlp(&self, log: &Log, output: &mut dyn RecordOutput) -> Result<()> {
        if self.target.name() != "otlp" {
            let why = "only the format otlp can be written in protobuf or sent to a collector";
            return Err(Error::Invalid(why.to_owned()));
        }
        // A tree needs the whole run, and the external view hides which run an event is of.
        if self.stop.is_some() || self.is_external {
            return self.run(log, &mut EachEvent(output)).map(drop);
        }
        otlp::each_record(log, &self.filter, |record| output.write(&record))?;
        output.flush()
    }

    fn event(&self, entry: &Entry) -> Result<Event> {
        let event = entry.event()?;
        Ok(if self.is_external {
            external::view(&event).id(entry.seq().to_string())
        } else {
            event
        })
    }

    fn run(&self, log: &Log, output: &mut dyn Output) -> Result<u64> {
        let (mut count, mut last) = (0, 0);
        // A follower may start before the first write.
        if self.stop.is_none() || log.exists()? {
            for entry in log.query(&self.filter)? {
                let entry = entry?;
                output.write(&self.event(&entry)?)?;
                (count, last) = (count + 1, entry.seq());
            }
            output.flush()?;
        }
        let Some(stop) = &self.stop else { return Ok(count) };
        let mut subscription = log.subscribe(self.filter.clone(), Some(last))?;
        while !stop.load(Ordering::Relaxed) {
            let before = count;
            for wait in std::iter::once(POLL).chain([Duration::ZERO; EVENTS_BETWEEN_FLUSHES]) {
                let Some(entry) = subscription.next_timeout(wait)? else { break };
                output.write(&self.event(&entry)?)?;
                count += 1;
            }
            if count > before {
                output.flush()?;
            }
        }
        Ok(count)
    }
}

struct Lines<W: Write> {
    exporter: Exporter,
    out: BufWriter<W>,
}

impl<W: Write> Output for Lines<W> {
    fn write(&mut self, event: &Event) -> Result<()> {
        writeln!(self.out, "{}", self.exporter.line(event)).during("write", Path::new("the export"))
    }

    fn flush(&mut self) -> Result<()> {
        self.out.flush().during("write", Path::new("the export"))
    }
}

/// Gives each event a record of its own.
struct EachEvent<'a>(&'a mut dyn RecordOutput);

impl Output for EachEvent<'_> {
    fn write(&mut self, event: &Event) -> Result<()> {
        self.0.write(&OtlpRecord::of_event(event))
    }

    fn flush(&mut self) -> Result<()> {
        self.0.flush()
    }
}

/// One request in protobuf, which cannot hold two signals.
struct Spans<W: Write> {
    out: BufWriter<W>,
    report: OtlpReport,
}

impl<W: Write> RecordOutput for Spans<W> {
    fn write(&mut self, record: &OtlpRecord) -> Result<()> {
        if record.signal() != Signal::Traces {
            self.report.left_out += 1;
            return Ok(());
        }
        self.report.spans += 1;
        self.out.write_all(&record.to_protobuf()).during("write", Path::new("the export"))
    }

    fn flush(&mut self) -> Result<()> {
        self.out.flush().during("write", Path::new("the export"))
    }
}

#[cfg(feature = "http")]
impl RecordOutput for Sender<'_> {
    fn write(&mut self, record: &OtlpRecord) -> Result<()> {
        self.add(record)
    }

    fn flush(&mut self) -> Result<()> {
        self.send_all()
    }
}
