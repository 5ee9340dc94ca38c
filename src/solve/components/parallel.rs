//! Solves the components of a program, on several threads if that pays.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use super::solution::{Demand, Solution};
use super::split::Components;
use crate::common::context::Context;
use crate::common::error::{ErrorKind, Result, catching_faults};
use crate::common::limits::STACK_BYTES;

/// Theories of less than this size in all are not worth a second thread.
const PARALLEL_SIZE: usize = 1_000;

/// Meets a demand in each component, or stops at one that has no world view. Returns how many
/// shapes were solved for the first time.
pub(crate) fn solve_all(components: &Components, demand: Demand, context: &Context) -> Result<usize> {
    let solutions = || components.shapes().map(|(solution, _)| solution);
    let mut jobs: Vec<&Arc<Solution>> = solutions().filter(|solution| !solution.meets(demand)).collect();
    jobs.sort_by_key(|solution| solution.theory.size());
    let failed = AtomicBool::new(solutions().any(|solution| solution.has_no_world_view()));
    let next = AtomicUsize::new(0);
    let solved = AtomicUsize::new(0);
    // The largest is likely the last to have a cost.
    let improved = || {
        if jobs.iter().rev().all(|solution| solution.cost().is_some()) {
            context.watch.note_best(components.cost().to_string());
        }
    };
    let work = || {
        while !failed.load(Relaxed)
            && let Some(solution) = jobs.get(next.fetch_add(1, Relaxed))
        {
            if solution.found() == 0 {
                solved.fetch_add(1, Relaxed);
            }
            solution.extend(demand, context, &improved)?;
            failed.fetch_or(solution.has_no_world_view(), Relaxed);
        }
        Ok(())
    };
    let spare_size: usize = jobs.iter().rev().skip(1).map(|solution| solution.theory.size()).sum();
    let permits = context.threads.borrow(if spare_size < PARALLEL_SIZE { 0 } else { jobs.len() - 1 });
    if permits.is_empty() {
        work()?;
        return Ok(solved.into_inner());
    }
    std::thread::scope(|scope| {
        let spawn = |permit| {
            let help = move || {
                let _permit = permit;
                catching_faults(work)
            };
            std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, help).ok()
        };
        let helpers: Vec<_> = permits.into_iter().filter_map(spawn).collect();
        let own = work();
        let others: Vec<Result<()>> =
            context.threads.while_idle(|| helpers.into_iter().flat_map(|helper| helper.join()).collect());
        // A fault must not hide behind a limit that another thread has met.
        let errors = others.into_iter().chain([own]).filter_map(Result::err);
        errors.max_by_key(|error| error.kind() == ErrorKind::Internal).map_or(Ok(()), Err)
    })?;
    Ok(solved.into_inner())
}
