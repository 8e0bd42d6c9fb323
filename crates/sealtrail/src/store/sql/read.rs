//! Reading rows as lines.

use std::ops::Range;
use std::sync::Arc;

use sealtrail_proof::Checkpoint;

use super::Value;
use super::columns::{COLUMNS, with_row};
use super::pool::Pool;
use super::selection::Selection;
use crate::parallel::cut;
use crate::store::{Extent, Part, Records, Sink, seq_of};
use crate::{Error, Filter, Result};

/// The rows of a part, and the most that one statement reads.
const PART_ROWS: u64 = 8192;

/// Less than this is handed on only once the connection is free again.
const CHUNK_BYTES: usize = 2 << 20;

/// A check of the columns lists this many rows at most.
const MOST_FAULTS: usize = 100;

pub(super) struct Rows {
    pool: Arc<Pool>,
    size: u64,
    /// Whether a signature was checked before `size` was believed.
    is_trusted: bool,
}

/// The rows that a part stands for. The parts' own `seqs` end at the checkpoint.
fn rows_of(part: &Part) -> Option<Range<i64>> {
    let (first, last) = part.name.strip_prefix("rows ")?.split_once(" to ")?;
    Some(first.parse().ok()?..last.parse::<i64>().ok()?.saturating_add(1))
}

fn signed(seqs: &Range<u64>) -> Range<i64> {
    let clamp = |seq: u64| i64::try_from(seq).unwrap_or(i64::MAX);
    clamp(seqs.start)..clamp(seqs.end)
}

/// Whether a row holds one line, and the one that belongs there.
fn is_in_place(seq: i64, line: &str) -> bool {
    seq_of(line.as_bytes()).is_some_and(|own| u64::try_from(seq) == Ok(own)) && !line.contains('\n')
}

impl Rows {
    pub(super) fn new(pool: Arc<Pool>, extent: &Extent) -> Rows {
        Rows { pool, size: extent.size, is_trusted: extent.secret.is_some() }
    }

    fn selection(&self, filter: &Filter) -> Selection {
        Selection::new(filter, &self.pool.engine.dialect())
    }

    /// Gives `sink` the lines that `takes` passes, up to the first error.
    fn stream(
        &self,
        rows: Range<i64>,
        selection: &mut Selection,
        mut takes: impl FnMut(i64, &str) -> Result<bool>,
        sink: Sink<'_>,
    ) -> Result<()> {
        let (sql, mut next, mut chunk) = (selection.sql(), rows.start, Vec::new());
        let outcome = self.pool.run(|connection| {
            selection.parameters[..2].clone_from_slice(&[next, rows.end].map(Value::Integer));
            connection.query(&sql, &selection.parameters, &mut |row| {
                let [Value::Integer(seq), line] = row else { return Ok(()) };
                let line = line.text().unwrap_or_default();
                next = seq.saturating_add(1);
                if takes(*seq, line)? {
                    chunk.extend_from_slice(line.as_bytes());
                    chunk.push(b'\n');
                }
                if chunk.len() < CHUNK_BYTES { Ok(()) } else { sink(&std::mem::take(&mut chunk)) }
            })
        });
        if chunk.is_empty() { outcome } else { sink(&chunk).and(outcome) }
    }

    fn part(&self, rows: Range<i64>) -> Part {
        let clamp = |row: i64| u64::try_from(row).unwrap_or(0).min(self.size);
        Part {
            name: format!("rows {} to {}", rows.start, rows.end - 1),
            seqs: clamp(rows.start)..clamp(rows.end),
            can_compress: false,
            can_archive: false,
        }
    }

    /// Parts that hold all the rows in a range. Gaps are stepped over, so that neither a forged
    /// size nor a far-off row makes for endless work.
    fn walk(&self, rows: Range<i64>, parts: &mut Vec<Part>) -> Result<()> {
        const STEP: i64 = PART_ROWS as i64;
        let (sql, mut from) = ("SELECT min(seq) FROM @records WHERE seq >= $1", rows.start);
        while from < rows.end
            && let Some(first) = self.pool.run(|it| it.integer(sql, &[Value::Integer(from)]))?
            && (from..rows.end).contains(&first)
        {
            from = first.saturating_add(STEP - first.rem_euclid(STEP)).min(rows.end);
            parts.push(self.part(first..from));
        }
        Ok(())
    }
}

impl Records for Rows {
    fn read(&self, seqs: Range<u64>, sink: Sink<'_>) -> Result<()> {
        self.read_matching(seqs, &Filter::new(), sink)
    }

    fn read_matching(&self, seqs: Range<u64>, filter: &Filter, sink: Sink<'_>) -> Result<()> {
        let mut selection = self.selection(filter);
        let may_skip = selection.is_selective();
        let mut next = seqs.start;
        while next < seqs.end {
            let page = next..seqs.end.min(next.saturating_add(PART_ROWS));
            let takes = |seq, line: &str| {
                let is_skipped = may_skip && line.is_empty();
                if u64::try_from(seq) != Ok(next) || !(is_skipped || is_in_place(seq, line)) {
                    return Err(Error::missing_record(next));
                }
                next += 1;
                Ok(!is_skipped)
            };
            self.stream(signed(&page), &mut selection, takes, sink)?;
            if next != page.end {
                return Err(Error::missing_record(next));
            }
        }
        Ok(())
    }

    fn is_good_at_picking(&self) -> bool {
        true
    }

    fn read_these(&self, seqs: &[u64], sink: Sink<'_>) -> Result<()> {
        let list = seqs.iter().map(u64::to_string).collect::<Vec<_>>().join(",");
        let sql = format!("SELECT seq, line FROM @records WHERE seq IN ({list}) ORDER BY seq");
        let (mut found, mut chunk) = (0, Vec::new());
        self.pool.run(|connection| {
            connection.query(&sql, &[], &mut |row| {
                if let [Value::Integer(seq), line] = row
                    && let Some(line) = line.text().filter(|line| is_in_place(*seq, line))
                    && seqs.get(found).copied() == u64::try_from(*seq).ok()
                {
                    chunk.extend(line.bytes().chain([b'\n']));
                    found += 1;
                }
                Ok(())
            })
        })?;
        sink(&chunk)?;
        seqs.get(found).map_or(Ok(()), |seq| Err(Error::missing_record(*seq)))
    }

    fn parts(&self) -> Result<Vec<Part>> {
        if self.is_trusted {
            let cuts = cut(0..self.size, PART_ROWS);
            return Ok(cuts.iter().map(|seqs| self.part(signed(seqs))).collect());
        }
        let (end, mut parts) = (signed(&(0..self.size)).end, Vec::new());
        self.walk(i64::MIN..end, &mut parts)?;
        // What others have committed since is not unsigned, so both are read at one moment.
        let sql = "SELECT (SELECT checkpoint FROM @head), (SELECT max(seq) FROM @records)";
        if let Some([note, Value::Integer(last)]) =
            self.pool.run(|connection| connection.first_row(sql, &[]))?.as_deref()
        {
            let now = note.text().and_then(|note| Checkpoint::read_unverified(note).ok());
            let start = now.map_or(end, |now| signed(&(0..now.size)).end.max(end));
            self.walk(start..last.saturating_add(1), &mut parts)?;
        }
        Ok(parts)
    }

    fn read_part(&self, part: &Part, sink: Sink<'_>) -> Result<()> {
        let rows = rows_of(part).ok_or_else(|| Error::missing_record(part.seqs.start))?;
        let mut misplaced = None;
        let takes = |seq, line: &str| {
            let is_signed = |seq: u64| seq < self.size;
            let counts = u64::try_from(seq).map_or(true, is_signed)
                || seq_of(line.as_bytes()).is_some_and(is_signed);
            if counts && !is_in_place(seq, line) {
                misplaced.get_or_insert(seq);
            }
            Ok(true)
        };
        self.stream(rows, &mut self.selection(&Filter::new()), takes, sink)?;
        misplaced.map_or(Ok(()), |seq| {
            Err(Error::Damaged(format!("row {seq} does not hold record {seq} alone")))
        })
    }

    fn check_aids(&self) -> Result<Vec<String>> {
        let columns = COLUMNS.join(", ");
        let sql =
            format!("SELECT {columns} FROM @records WHERE seq >= $1 AND seq < $2 ORDER BY seq");
        let mut faults = Vec::new();
        for page in cut(0..self.size, PART_ROWS) {
            let bounds = [page.start, page.end].map(Value::count);
            self.pool.run(|connection| {
                connection.query(&sql, &bounds, &mut |row| {
                    let has_room = faults.len() < MOST_FAULTS;
                    faults.extend(fault_in(row).filter(|_| has_room));
                    Ok(())
                })
            })?;
        }
        Ok(faults)
    }
}

fn fault_in(row: &[Value<'_>]) -> Option<String> {
    let differing = with_row(row.last()?.text()?, |expected| {
        let pairs = COLUMNS.iter().zip(expected.iter().zip(row));
        let differing = pairs.filter(|(_, (expected, found))| expected != found);
        differing.map(|(column, _)| *column).collect::<Vec<_>>().join(", ")
    })?;
    let seq = row.first()?.integer()?;
    (!differing.is_empty()).then(|| format!("row {seq} differs from its record in {differing}"))
}
