//! Memcheck's request to treat memory as undefined or as defined. Outside Valgrind it does nothing.

const MAKE_UNDEFINED: usize = 0x4d43_0001;
const MAKE_DEFINED: usize = 0x4d43_0002;

#[cfg(not(target_arch = "x86_64"))]
compile_error!("the constant-time check runs only on x86-64");

#[inline(always)]
pub(crate) fn mark(start: *const u8, length: usize, undefined: bool) {
    let request = if undefined { MAKE_UNDEFINED } else { MAKE_DEFINED };
    let arguments = [request, start as usize, length, 0, 0, 0];
    // SAFETY: the rotations add up to two whole turns and the exchange is with itself, so a
    // processor changes only its flags. Valgrind reads the arguments and answers in rdx.
    unsafe {
        std::arch::asm!(
            "rol rdi, 3", "rol rdi, 13", "rol rdi, 61", "rol rdi, 51", "xchg rbx, rbx",
            in("rax") arguments.as_ptr(),
            inout("rdx") 0usize => _,
        );
    }
}
