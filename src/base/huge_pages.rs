//! Large arrays on huge pages, through the C library.
#![allow(unsafe_code)]

/// `length` copies of `value`. Huge pages save most of the faults of first touching a large array, and
/// the misses of address translation in a strided sweep.
pub fn filled<T: Clone>(value: T, length: usize) -> Vec<T> {
    let mut values = Vec::<T>::with_capacity(length);
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let start = values.as_mut_ptr().cast::<u8>();
        let lead = start.align_offset(HUGE_PAGE);
        let bytes = (length * size_of::<T>()).saturating_sub(lead) / HUGE_PAGE * HUGE_PAGE;
        if bytes > 0 {
            // SAFETY: the range lies in the vector, and this advice changes no contents. A kernel
            // that refuses it leaves ordinary pages.
            unsafe { libc::madvise(start.add(lead).cast(), bytes, libc::MADV_HUGEPAGE) };
        }
    }
    values.resize(length, value);
    values
}
