//! The analysis of each function makes and drops many small lists. Their blocks are kept for the next function,
//! and the one that was freed last, which is still in the processor's cache, is given out first.

#![no_std]

use core::alloc::{GlobalAlloc, Layout};
use core::cell::Cell;
use core::ptr;

/// Small blocks come in multiples of this size, and have this alignment.
const STEP: usize = 8;
const SIZES: usize = 128;
/// Of each size. Any more go back to the heap.
const MOST_KEPT: usize = 256;

/// Free blocks of one size. Each starts with the address of the next.
struct Shelf {
    first: Cell<*mut u8>,
    count: Cell<usize>,
}

/// One thread's free blocks, in front of a heap.
///
/// Its methods ask of their callers what those of [`GlobalAlloc`] do, and also that all get the same heap. A
/// block may go back through other shelves in front of that heap.
pub struct Shelves([Shelf; SIZES]);

// The heap gets each block back with the layout that it gave it for. A block on a shelf is in no other use, and
// has the size and the alignment for an address.
impl Shelves {
    /// With no blocks.
    pub const fn empty() -> Shelves {
        Shelves([const { Shelf { first: Cell::new(ptr::null_mut()), count: Cell::new(0) } }; SIZES])
    }

    /// For a small block, its shelf and the layout that all blocks there have.
    #[inline]
    fn shelf(&self, layout: Layout) -> Option<(&Shelf, Layout)> {
        let index = layout.size().wrapping_sub(1) / STEP;
        let shelf = self.0.get(index).filter(|_| layout.align() <= STEP)?;
        Some((shelf, Layout::from_size_align((index + 1) * STEP, STEP).ok()?))
    }

    /// # Safety
    ///
    /// See [`Shelves`].
    #[inline]
    pub unsafe fn alloc(&self, heap: &impl GlobalAlloc, layout: Layout) -> *mut u8 {
        match self.shelf(layout) {
            Some((shelf, _)) if shelf.count.get() > 0 => {
                shelf.count.set(shelf.count.get() - 1);
                shelf.first.replace(unsafe { shelf.first.get().cast::<*mut u8>().read() })
            }
            Some((_, rounded)) => unsafe { heap.alloc(rounded) },
            None => unsafe { heap.alloc(layout) },
        }
    }

    /// # Safety
    ///
    /// See [`Shelves`].
    #[inline]
    pub unsafe fn dealloc(&self, heap: &impl GlobalAlloc, block: *mut u8, layout: Layout) {
        match self.shelf(layout) {
            Some((shelf, _)) if shelf.count.get() < MOST_KEPT => {
                shelf.count.set(shelf.count.get() + 1);
                unsafe { block.cast::<*mut u8>().write(shelf.first.replace(block)) }
            }
            Some((_, rounded)) => unsafe { heap.dealloc(block, rounded) },
            None => unsafe { heap.dealloc(block, layout) },
        }
    }

    /// # Safety
    ///
    /// See [`Shelves`].
    #[inline]
    pub unsafe fn realloc(
        &self,
        heap: &impl GlobalAlloc,
        old: *mut u8,
        layout: Layout,
        size: usize,
    ) -> *mut u8 {
        let wanted = unsafe { Layout::from_size_align_unchecked(size, layout.align()) };
        if self.shelf(layout).is_none() && self.shelf(wanted).is_none() {
            return unsafe { heap.realloc(old, layout, size) };
        }
        let block = unsafe { self.alloc(heap, wanted) };
        if !block.is_null() {
            unsafe {
                ptr::copy_nonoverlapping(old, block, layout.size().min(size));
                self.dealloc(heap, old, layout);
            }
        }
        block
    }
}

#[cfg(test)]
mod tests {
    extern crate std;

    use std::alloc::System;
    use std::cell::RefCell;
    use std::collections::HashMap;
    use std::vec::Vec;

    use super::*;

    /// Knows its blocks, and refuses one that comes back with another layout.
    #[derive(Default)]
    struct StrictHeap(RefCell<HashMap<*mut u8, Layout>>);

    unsafe impl GlobalAlloc for StrictHeap {
        unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
            let block = unsafe { System.alloc(layout) };
            self.0.borrow_mut().insert(block, layout);
            block
        }

        unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
            assert_eq!(self.0.borrow_mut().remove(&block), Some(layout));
            unsafe { System.dealloc(block, layout) }
        }
    }

    #[test]
    fn a_block_keeps_its_content_and_alignment_through_every_size() {
        let (heap, shelves) = (StrictHeap::default(), Shelves::empty());
        for alignment in [1, 8, 64] {
            let layout = |size| Layout::from_size_align(size, alignment).unwrap();
            unsafe {
                let mut block = shelves.alloc(&heap, layout(1));
                for size in 1..2 * STEP * SIZES {
                    block.add(size - 1).write(size as u8);
                    block = shelves.realloc(&heap, block, layout(size), size + 1);
                    assert_eq!(block.addr() % alignment, 0);
                    assert!((0..size).all(|at| block.add(at).read() == (at + 1) as u8));
                }
                shelves.dealloc(&heap, block, layout(2 * STEP * SIZES));
            }
        }
    }

    #[test]
    fn keeps_only_so_many_blocks_and_gives_the_last_one_first() {
        let (heap, shelves, layout) = (StrictHeap::default(), Shelves::empty(), Layout::new::<[u8; 13]>());
        unsafe {
            let blocks: Vec<_> = (0..2 * MOST_KEPT).map(|_| shelves.alloc(&heap, layout)).collect();
            blocks.iter().for_each(|&block| shelves.dealloc(&heap, block, layout));
            assert_eq!(heap.0.borrow().len(), MOST_KEPT);
            assert_eq!(shelves.alloc(&heap, Layout::new::<[u64; 2]>()), blocks[MOST_KEPT - 1]);
        }
    }
}
