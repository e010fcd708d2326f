//! How the binary's allocator gets and keeps its pages: a first touch can cost more than the work done in the page.
//!
//! Left alone, mimalloc hands freed pages back at its first chance after a second, which is when the next request has
//! begun to need them.

use mimalloc as _;
use std::ffi::{c_int, c_long};
use std::hint::black_box;
use std::sync::LazyLock;
use std::thread::{self, JoinHandle};

/// `mi_option_purge_delay` in `mimalloc.h`.
const PURGE_DELAY: c_int = 15;
const KEEP_MILLISECONDS: c_long = 600_000;
/// Sizes and counts: 20 MiB in all, in the three kinds of page that mimalloc keeps apart.
const WARM_BLOCKS: [(usize, usize); 3] = [(4 << 10, 512), (32 << 10, 192), (1 << 20, 12)];

// The crate has no safe way to set an option. This function checks the option's number and stores a plain integer,
// which the allocator reads afresh at each use, so any value will do at any moment.
// With 1.2 s between requests, keeping the pages takes a tenth off `lines-50k`, `discs-10k` and `armadillos`.
unsafe extern "C" {
    safe fn mi_option_set(option: c_int, value: c_long);
}

/// Keeps freed pages while the process is far from its `limit`, and else returns them at once.
pub fn adapt_to(resident: usize, limit: usize) {
    static OVERRIDDEN: LazyLock<bool> = LazyLock::new(|| std::env::var_os("MIMALLOC_PURGE_DELAY").is_some());
    if !*OVERRIDDEN {
        mi_option_set(PURGE_DELAY, if resident < limit / 4 { KEEP_MILLISECONDS } else { 0 });
    }
}

/// Touches blocks of several sizes and frees them, so that the first requests find pages ready as later ones do.
/// That takes a quarter off a first job of 10 ms. Where memory is scarce it does nothing.
pub fn warm_up(limit: usize) {
    refuse_huge_pages();
    if limit >= 32 * WARM_BLOCKS.iter().map(|(size, count)| size * count).sum::<usize>() {
        let blocks = WARM_BLOCKS.iter().flat_map(|&(size, count)| (0..count).map(move |_| vec![1u8; size]));
        // A thread that ends leaves all its pages to the others.
        thread::Builder::new().spawn(|| drop(black_box(blocks.collect::<Vec<_>>()))).map(JoinHandle::join).ok();
    }
    adapt_to(0, limit);
}

/// They save 3% once they are there. But a virtual machine hands its free ones back to its host, and a large job that
/// has to fetch them takes four times as long.
fn refuse_huge_pages() {
    #[cfg(target_os = "linux")]
    if std::env::var_os("MIMALLOC_ALLOW_THP").is_none() {
        rustix::thread::disable_transparent_huge_pages(true).ok();
    }
}
