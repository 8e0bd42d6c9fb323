//! Work spread over the cores, with the results in order.

use std::ops::Range;
use std::sync::mpsc::sync_channel;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread;

/// How many threads share a job. More would only wait for the one that takes their results.
pub(crate) fn threads() -> usize {
    static THREADS: OnceLock<usize> = OnceLock::new();
    *THREADS.get_or_init(|| thread::available_parallelism().map_or(1, usize::from).min(6))
}

/// Gives `consume` the result of `work` for each job, in order, with few results in memory.
pub(crate) fn ordered<J: Sync, T: Send, E>(
    jobs: &[J],
    work: impl Fn(&J) -> T + Sync,
    mut consume: impl FnMut(&J, T) -> Result<(), E>,
) -> Result<(), E> {
    if jobs.len() < 3 || threads() == 1 {
        return jobs.iter().try_for_each(|job| consume(job, work(job)));
    }
    let (work, count) = (&work, threads());
    thread::scope(|scope| {
        let spawn = |first: usize| {
            let (sender, results) = sync_channel(2);
            let mut share = jobs.iter().skip(first).step_by(count);
            let run = move || share.try_for_each(|job| sender.send(work(job)).ok());
            // Where no thread can be had, the results are made below instead.
            if let Err(error) = thread::Builder::new().spawn_scoped(scope, run) {
                tracing::debug!(%error, "a job got no thread");
            }
            results
        };
        let workers: Vec<_> = (0..count).map(spawn).collect();
        for (job, worker) in jobs.iter().zip(workers.iter().cycle()) {
            consume(job, worker.recv().unwrap_or_else(|_| work(job)))?;
        }
        Ok(())
    })
}

/// Locks a mutex whose value stays sound when a holder panics.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Cuts a range at the multiples of `step`.
pub(crate) fn cut(seqs: Range<u64>, step: u64) -> Vec<Range<u64>> {
    let piece =
        |start: u64| (start < seqs.end).then(|| start..seqs.end.min((start / step + 1) * step));
    std::iter::successors(piece(seqs.start), |last| piece(last.end)).collect()
}
