//! Says where secrets begin and where they end, for `checks/constant-time`.
//!
//! With the feature `constant-time-check`, Valgrind treats a secret as undefined memory, and so
//! reports any branch or address computed from it. Without the feature, nothing here does anything.

#[cfg(feature = "constant-time-check")]
use crate::algebra::kernels::secret::valgrind::mark;

/// From here on, `values` are secret.
#[inline]
pub(crate) fn conceal<T: Copy>(values: &[T]) {
    mark(values.as_ptr().cast(), size_of_val(values), true);
}

/// `bytes` are a result: public by design, or leaving the process for their owner.
#[inline]
pub(crate) fn reveal(bytes: &[u8]) {
    #[cfg(feature = "constant-time-check")]
    deliberate_leak(bytes);
    mark(bytes.as_ptr(), bytes.len(), false);
}

/// `bytes` were stored beside a secret, but are not one.
#[inline]
pub(crate) fn reveal_field(bytes: &[u8]) {
    mark(bytes.as_ptr(), bytes.len(), false);
}

/// `value` comes from secrets, but may steer a branch: a verdict, or a hash to be published.
#[inline]
pub(crate) fn revealed<T: Copy>(mut value: T) -> T {
    mark((&raw mut value).cast_const().cast(), size_of::<T>(), false);
    value
}

#[cfg(not(feature = "constant-time-check"))]
#[inline]
fn mark(_: *const u8, _: usize, _: bool) {}

/// Under `PLANTED_LEAK`, indexes a table by bytes that are still secret. Valgrind must report it,
/// which shows that the marks survive all the way from a secret to a result.
#[cfg(feature = "constant-time-check")]
#[inline(never)]
fn deliberate_leak(bytes: &[u8]) {
    use std::hint::black_box;
    if std::env::var_os("PLANTED_LEAK").is_some() {
        let table = black_box([0u8; 256]);
        black_box(bytes.iter().fold(0, |sum, &byte| sum ^ table[usize::from(byte)]));
    }
}
