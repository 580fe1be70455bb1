//! The analysis of each function makes and drops many small lists. Their blocks are kept for the next function.

use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;
use std::ptr;

use talc::wasm::{WasmDynamicTalc, new_wasm_dynamic_allocator};

/// Small blocks come in multiples of this size, and have this alignment.
const STEP: usize = 8;
const SIZES: usize = 64;
/// Of each size. Any more go back to be joined with their neighbours.
const MOST_KEPT: usize = 512;

/// Free blocks of one size. Each starts with the address of the next.
struct Shelf {
    first: Cell<*mut u8>,
    count: Cell<usize>,
}

pub struct Allocator {
    heap: WasmDynamicTalc,
    shelves: [Shelf; SIZES],
}

// SAFETY: the module has one thread. `new_wasm_dynamic_allocator` refuses a target that could have more.
unsafe impl Sync for Allocator {}

impl Allocator {
    pub const fn new() -> Allocator {
        let shelves = [const { Shelf { first: Cell::new(ptr::null_mut()), count: Cell::new(0) } }; SIZES];
        Allocator { heap: new_wasm_dynamic_allocator(), shelves }
    }

    /// For a small block, its shelf and the layout that all blocks there have.
    #[inline]
    fn shelf(&self, layout: Layout) -> Option<(&Shelf, Layout)> {
        let index = layout.size().wrapping_sub(1) / STEP;
        let shelf = self.shelves.get(index).filter(|_| layout.align() <= STEP)?;
        Some((shelf, Layout::from_size_align((index + 1) * STEP, STEP).ok()?))
    }
}

// SAFETY: the heap gets each block back with the layout that it gave it for. A block on a shelf is in no other
// use, and has the size and the alignment for an address.
unsafe impl GlobalAlloc for Allocator {
    #[inline(never)]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        match self.shelf(layout) {
            Some((shelf, _)) if shelf.count.get() > 0 => {
                shelf.count.set(shelf.count.get() - 1);
                shelf.first.replace(unsafe { shelf.first.get().cast::<*mut u8>().read() })
            }
            Some((_, rounded)) => unsafe { self.heap.alloc(rounded) },
            None => unsafe { self.heap.alloc(layout) },
        }
    }

    #[inline(never)]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match self.shelf(layout) {
            Some((shelf, _)) if shelf.count.get() < MOST_KEPT => {
                shelf.count.set(shelf.count.get() + 1);
                unsafe { block.cast::<*mut u8>().write(shelf.first.replace(block)) }
            }
            Some((_, rounded)) => unsafe { self.heap.dealloc(block, rounded) },
            None => unsafe { self.heap.dealloc(block, layout) },
        }
    }

    #[inline(never)]
    unsafe fn realloc(&self, old: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let wanted = unsafe { Layout::from_size_align_unchecked(size, layout.align()) };
        if self.shelf(layout).is_none() && self.shelf(wanted).is_none() {
            return unsafe { self.heap.realloc(old, layout, size) };
        }
        let block = unsafe { self.alloc(wanted) };
        if !block.is_null() {
            unsafe {
                ptr::copy_nonoverlapping(old, block, layout.size().min(size));
                self.dealloc(old, layout);
            }
        }
        block
    }
}
