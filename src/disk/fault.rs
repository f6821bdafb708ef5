//! Injected failures, so that tests can fail every commit point in turn.

use std::io;

/// Called before each write, sync and rename. In a debug build with `FASTFP_FAIL_AT=N` in the
/// environment, the Nth call fails as a full disk would.
pub fn commit_point() -> io::Result<()> {
    #[cfg(debug_assertions)]
    {
        use std::sync::LazyLock;
        use std::sync::atomic::{AtomicU64, Ordering};

        static FAIL_AT: LazyLock<Option<u64>> =
            LazyLock::new(|| std::env::var("FASTFP_FAIL_AT").ok()?.parse().ok());
        static PASSED: AtomicU64 = AtomicU64::new(0);
        if *FAIL_AT == Some(PASSED.fetch_add(1, Ordering::Relaxed) + 1) {
            return Err(io::ErrorKind::StorageFull.into());
        }
    }
    Ok(())
}

/// In a debug build with `FASTFP_FOLDER_SYNC_ERRNO=N`, syncing any folder fails with that number.
pub fn folder_sync_point() -> io::Result<()> {
    let errno = cfg!(debug_assertions).then(|| std::env::var("FASTFP_FOLDER_SYNC_ERRNO"));
    let errno = errno.and_then(|errno| errno.ok()?.parse().ok());
    errno.map_or(Ok(()), |errno| Err(io::Error::from_raw_os_error(errno)))
}
