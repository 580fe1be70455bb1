//! talc, behind shelves for small blocks.

use std::alloc::{GlobalAlloc, Layout};

use dartscope_shelves::Shelves;
use talc::wasm::{WasmDynamicTalc, new_wasm_dynamic_allocator};

pub struct Allocator {
    heap: WasmDynamicTalc,
    shelves: Shelves,
}

// SAFETY: the module has one thread. `new_wasm_dynamic_allocator` refuses a target that could have more.
unsafe impl Sync for Allocator {}

impl Allocator {
    pub const fn new() -> Allocator {
        Allocator { heap: new_wasm_dynamic_allocator(), shelves: Shelves::empty() }
    }
}

// SAFETY: the shelves always get the same heap. Inlining these would make the module much larger.
unsafe impl GlobalAlloc for Allocator {
    #[inline(never)]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        unsafe { self.shelves.alloc(&self.heap, layout) }
    }

    #[inline(never)]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { self.shelves.dealloc(&self.heap, block, layout) }
    }

    #[inline(never)]
    unsafe fn realloc(&self, old: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        unsafe { self.shelves.realloc(&self.heap, old, layout, size) }
    }
}
