//! The few functions of Unicorn's C interface that the check needs, from the library that pip installs.

use std::cell::{Cell, RefCell};
use std::ffi::{c_int, c_void};
use std::ops::Range;
use std::ptr::null_mut;
use std::sync::LazyLock;

use dartscope_core::Arch;
use dartscope_core::internals::isa::Reg;
use libloading::Library;

use crate::python_tool;

const PAGE: u64 = 4096;
const READ_AND_EXECUTE: u32 = 5;
const HOOK_BLOCK: c_int = 8;
const FETCH_ERRORS: [c_int; 2] = [8, 14];
const ARM_FPEXC: c_int = 4;

type Handle = *mut c_void;
type OnRead = extern "C" fn(Handle, u64, u32, *const Shared) -> u64;
type OnWrite = extern "C" fn(Handle, u64, u32, u64, *const Shared);
type OnBlock = extern "C" fn(Handle, u64, u32, *const Shared);

static LIBRARY: LazyLock<Library> = LazyLock::new(|| {
    let name = if cfg!(target_os = "macos") { "libunicorn.2.dylib" } else { "libunicorn.so.2" };
    // SAFETY: loading Unicorn runs nothing but its own set-up.
    unsafe { Library::new(python_tool("unicorn").join("unicorn/lib").join(name)) }.expect("Unicorn loads")
});

/// Calls a function of the library. Each use gives the types that `unicorn.h` declares.
macro_rules! unicorn {
    ($name:ident($($type:ty),*)($($argument:expr),*)) => {{
        type Function = unsafe extern "C" fn($($type),*) -> c_int;
        static FUNCTION: LazyLock<Function> =
            LazyLock::new(|| *unsafe { LIBRARY.get(stringify!($name).as_bytes()) }.unwrap());
        unsafe { FUNCTION($($argument),*) }
    }};
}

/// All memory but the code.
pub trait Bus {
    fn read(&mut self, address: u64, width: u8) -> u64;
    fn write(&mut self, address: u64, width: u8, bits: u64);
}

/// What the hooks work on while the code runs.
struct Shared {
    data_start: u64,
    bus: Cell<Option<*mut dyn Bus>>,
    inside: RefCell<Vec<Range<u64>>>,
    first: Cell<Option<u64>>,
    blocks_left: Cell<u32>,
    left_at: Cell<Option<u64>>,
}

// SAFETY, for the three hooks: `Emulator` owns `Shared`, and they are only called within `run`, which lends the bus.
extern "C" fn on_read(_: Handle, offset: u64, width: u32, shared: *const Shared) -> u64 {
    let shared = unsafe { &*shared };
    shared.bus.get().map_or(0, |bus| unsafe { &mut *bus }.read(shared.data_start + offset, width as u8))
}

extern "C" fn on_write(_: Handle, offset: u64, width: u32, bits: u64, shared: *const Shared) {
    let shared = unsafe { &*shared };
    if let Some(bus) = shared.bus.get() {
        unsafe { &mut *bus }.write(shared.data_start + offset, width as u8, bits);
    }
}

extern "C" fn on_block(handle: Handle, address: u64, _: u32, shared: *const Shared) {
    let shared = unsafe { &*shared };
    let is_first = shared.first.take() == Some(address);
    if !is_first && !shared.inside.borrow().iter().any(|range| range.contains(&address)) {
        shared.left_at.set(shared.left_at.get().or(Some(address)));
    } else if let Some(left) = shared.blocks_left.get().checked_sub(1) {
        return shared.blocks_left.set(left);
    }
    unicorn!(uc_emu_stop(Handle)(handle));
}

/// Why the code stopped.
pub enum Halt {
    /// It went to this address, outside the function.
    Left(u64),
    TooLong,
    Fault,
}

pub struct Emulator {
    handle: Handle,
    arch: Arch,
    shared: Box<Shared>,
}

impl Emulator {
    /// With pieces of code at their addresses, and a range of addresses that a [`Bus`] answers for.
    pub fn new(arch: Arch, code: &[(u64, &[u8])], data: Range<u64>) -> Emulator {
        let (family, mode) = match arch {
            Arch::Arm => (1, 0),
            Arch::Arm64 => (2, 0),
            _ => (4, 8),
        };
        let mut handle = null_mut();
        assert_eq!(unicorn!(uc_open(c_int, c_int, *mut Handle)(family, mode, &mut handle)), 0);
        let shared = Box::new(Shared {
            data_start: data.start,
            bus: Cell::new(None),
            inside: RefCell::default(),
            first: Cell::new(None),
            blocks_left: Cell::new(0),
            left_at: Cell::new(None),
        });
        let start = code.iter().map(|piece| piece.0).min().unwrap() / PAGE * PAGE;
        let end = code.iter().map(|piece| piece.0 + piece.1.len() as u64).max().unwrap();
        let size = (end + PAGE).next_multiple_of(PAGE) - start;
        assert_eq!(unicorn!(uc_mem_map(Handle, u64, u64, u32)(handle, start, size, READ_AND_EXECUTE)), 0);
        for &(address, bytes) in code {
            let (from, count) = (bytes.as_ptr(), bytes.len() as u64);
            assert_eq!(unicorn!(uc_mem_write(Handle, u64, *const u8, u64)(handle, address, from, count)), 0);
        }
        let (user, size) = (&raw const *shared, data.end - data.start);
        let mapped = unicorn!(uc_mmio_map(Handle, u64, u64, OnRead, *const Shared, OnWrite, *const Shared)(
            handle, data.start, size, on_read, user, on_write, user
        ));
        let hooked = unicorn!(uc_hook_add(Handle, *mut usize, c_int, OnBlock, *const Shared, u64, u64)(
            handle, &mut 0, HOOK_BLOCK, on_block, user, 1, 0
        ));
        assert_eq!((mapped, hooked), (0, 0));
        let emulator = Emulator { handle, arch, shared };
        if arch == Arch::Arm {
            emulator.write_register(ARM_FPEXC, 1 << 30);
        }
        emulator
    }

    fn number(&self, reg: Reg) -> c_int {
        const X64: [c_int; 8] = [35, 38, 40, 37, 44, 36, 43, 39];
        let (general, float) = (c_int::from(reg.0), c_int::from(reg.0) - c_int::from(Reg::float(0).0));
        match (self.arch, reg.0) {
            // Dart keeps a double in the lower half of a `q` register. From 16, these are the upper halves.
            (Arch::Arm, _) if float >= 0 => 14 + 2 * (float % 16) + float / 16,
            (Arch::Arm, 13) => 12,
            (Arch::Arm, 14) => 10,
            (Arch::Arm, _) => 66 + general,
            (Arch::Arm64, _) if float >= 0 => 40 + float,
            (Arch::Arm64, 29 | 30) => general - 28,
            (Arch::Arm64, _) => 199 + general,
            _ if float >= 0 => 122 + float,
            (_, 0..8) => X64[usize::from(reg.0)],
            _ => 98 + general,
        }
    }

    fn read_register(&self, number: c_int) -> u64 {
        let mut bits = [0; 4];
        unicorn!(uc_reg_read(Handle, c_int, *mut u64)(self.handle, number, bits.as_mut_ptr()));
        bits[0]
    }

    fn write_register(&self, number: c_int, bits: u64) {
        let wide = [bits, 0, 0, 0];
        unicorn!(uc_reg_write(Handle, c_int, *const u64)(self.handle, number, wide.as_ptr()));
    }

    pub fn get(&self, reg: Reg) -> u64 {
        self.read_register(self.number(reg))
    }

    pub fn set(&self, reg: Reg, bits: u64) {
        self.write_register(self.number(reg), bits);
    }

    /// Runs from `start` until control leaves the ranges of `inside`.
    pub fn run(&self, start: u64, inside: &[Range<u64>], blocks: u32, bus: &mut dyn Bus) -> Halt {
        let shared = &self.shared;
        // SAFETY: this only forgets the lifetime, and the pointer is taken back below.
        shared.bus.set(Some(unsafe { std::mem::transmute::<&mut dyn Bus, *mut dyn Bus>(bus) }));
        shared.inside.replace(inside.to_vec());
        shared.first.set(Some(start));
        shared.blocks_left.set(blocks);
        let error = unicorn!(uc_emu_start(Handle, u64, u64, u64, usize)(self.handle, start, 0, 0, 0));
        shared.bus.set(None);
        let counter = match self.arch {
            Arch::Arm => 11,
            Arch::Arm64 => 260,
            _ => 41,
        };
        match shared.left_at.take() {
            Some(address) => Halt::Left(address),
            None if FETCH_ERRORS.contains(&error) => Halt::Left(self.read_register(counter)),
            None if shared.blocks_left.get() == 0 => Halt::TooLong,
            None => Halt::Fault,
        }
    }
}

impl Drop for Emulator {
    fn drop(&mut self) {
        unicorn!(uc_close(Handle)(self.handle));
    }
}
