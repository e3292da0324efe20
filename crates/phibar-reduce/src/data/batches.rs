//! Shares out the jobs of one run among the threads.

use phibar_sim::Engine;
use rayon::prelude::*;

/// Batches have a fixed size, so that no result depends on the threads. In step, the first job leads each.
pub(super) fn in_batches<T: Send>(
    jobs: &[Vec<f64>],
    engine: Engine,
    run: impl Fn(&[Vec<f64>]) -> Vec<T> + Sync,
) -> Vec<T> {
    if jobs.len() <= Engine::IN_STEP {
        return run(jobs);
    }
    if engine != Engine::LanesInStep {
        return jobs
            .par_chunks(2 * Engine::IN_STEP)
            .flat_map_iter(&run)
            .collect();
    }
    let led = |(batch, followers): (usize, &[Vec<f64>])| {
        let results = run(&[&jobs[..1], followers].concat());
        results.into_iter().skip(usize::from(batch > 0))
    };
    jobs[1..]
        .par_chunks(Engine::IN_STEP - 1)
        .enumerate()
        .flat_map_iter(led)
        .collect()
}
