//! How long work learns that nobody wants its result any more.
//!
//! Every loop that can run for long calls [`poll`], which unwinds if the work is cancelled. So no
//! algorithm has a parameter or a result for this, and a half-done result is never kept. Whoever
//! starts the work says what cancels it, with [`watching`].

use std::cell::RefCell;

type Check = Box<dyn Fn()>;

thread_local! {
    static CHECK: RefCell<Option<Check>> = const { RefCell::new(None) };
}

/// Unwinds if this thread's work is cancelled. It takes a few nanoseconds.
pub fn poll() {
    CHECK.with_borrow(|check| check.iter().for_each(|check| check()));
}

/// Does `work`, during which each [`poll`] on this thread calls `check`. That cancels by unwinding.
pub fn watching<T>(check: impl Fn() + 'static, work: impl FnOnce() -> T) -> T {
    struct Restore(Option<Check>);

    impl Drop for Restore {
        fn drop(&mut self) {
            CHECK.set(self.0.take());
        }
    }

    // A thread of a pool may take up other work while it waits.
    let _outer = Restore(CHECK.replace(Some(Box::new(check))));
    work()
}

#[cfg(test)]
mod tests {
    use std::panic::{catch_unwind, resume_unwind};

    use super::*;

    #[test]
    fn a_check_lasts_as_long_as_its_work() {
        let is_cancelled = || catch_unwind(poll).is_err();
        let cancel = || resume_unwind(Box::new(()));
        watching(cancel, || {
            assert!(!watching(|| {}, is_cancelled));
            assert!(is_cancelled());
        });
        assert!(catch_unwind(|| watching(cancel, poll)).is_err());
        assert!(!is_cancelled());
    }
}
