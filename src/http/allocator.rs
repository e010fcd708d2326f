//! How long the binary's allocator keeps freed pages.
//!
//! Left alone, mimalloc hands them back at its first chance after a second, which is when the next request has begun
//! to need them. The first touch of a fresh page can cost more than the work that is done in it.

use mimalloc as _;
use std::ffi::{c_int, c_long};
use std::sync::LazyLock;

/// `mi_option_purge_delay` in `mimalloc.h`.
const PURGE_DELAY: c_int = 15;
const KEEP_MILLISECONDS: c_long = 60_000;

// The crate has no safe way to set an option. This function checks the option's number and stores a plain integer,
// which the allocator reads afresh at each use, so any value will do at any moment.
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
