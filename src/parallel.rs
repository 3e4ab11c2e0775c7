//! Shares work on modules among the threads.

use rayon::prelude::*;

/// Hands the items out one at a time. Rayon's own long runs leave a thread idle while another finishes its share.
pub fn each<I>(items: I) -> impl IndexedParallelIterator<Item = I::Item>
where
    I: IntoParallelIterator<Iter: IndexedParallelIterator>,
{
    items.into_par_iter().with_max_len(1)
}

/// The results, in the order of the items.
pub fn map<I, R: Send>(items: I, work: impl Fn(I::Item) -> R + Send + Sync) -> Vec<R>
where
    I: IntoParallelIterator<Iter: IndexedParallelIterator>,
{
    each(items).map(work).collect()
}

/// Frees something large while the work goes on.
pub fn discard(garbage: impl Send + 'static) {
    // A lone thread would not get round to it.
    if rayon::current_num_threads() > 1 {
        rayon::spawn(move || drop(garbage));
    }
}
