//! The analysis makes and drops many small lists, on which the system's allocator spends a sixth of the time.

use std::alloc::{GlobalAlloc, Layout};

use dartscope_shelves::Shelves;
use libmimalloc_sys::{mi_free, mi_malloc, mi_malloc_aligned, mi_realloc, mi_realloc_aligned};

/// mimalloc gives every block this alignment without being asked, and is quicker then.
const USUAL_ALIGNMENT: usize = 8;
const HUGE_PAGE: usize = 2 << 20;

thread_local! {
    static SHELVES: Shelves = const { Shelves::empty() };
}

/// mimalloc, behind each thread's shelves for small blocks.
pub struct Allocator;

// SAFETY: all shelves get the same heap. They need no dropping, so they last as long as their thread runs.
unsafe impl GlobalAlloc for Allocator {
    #[inline(never)]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        SHELVES.with(|shelves| unsafe { shelves.alloc(&Heap, layout) })
    }

    #[inline(never)]
    unsafe fn realloc(&self, old: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        SHELVES.with(|shelves| unsafe { shelves.realloc(&Heap, old, layout, size) })
    }

    #[inline(never)]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        SHELVES.with(|shelves| unsafe { shelves.dealloc(&Heap, block, layout) })
    }
}

/// mimalloc, with huge pages for large blocks alone. For all blocks, they would double a short run's memory.
struct Heap;

/// Filling the snapshot and its heap page by page would take as long as reading them.
#[inline]
fn with_huge_pages(block: *mut u8, size: usize) -> *mut u8 {
    #[cfg(target_os = "linux")]
    if size >= 2 * HUGE_PAGE && !block.is_null() {
        let skipped = block.addr().next_multiple_of(HUGE_PAGE) - block.addr();
        let length = (size - skipped) / HUGE_PAGE * HUGE_PAGE;
        // SAFETY: the range is inside the block, and this advice changes no content. It is fine if it fails.
        unsafe { libc::madvise(block.add(skipped).cast(), length, libc::MADV_HUGEPAGE) };
    }
    block
}

// SAFETY: every block comes from mimalloc with the layout's size and alignment, and goes back to it.
unsafe impl GlobalAlloc for Heap {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let block = match layout.align() {
            ..=USUAL_ALIGNMENT => unsafe { mi_malloc(layout.size()) },
            alignment => unsafe { mi_malloc_aligned(layout.size(), alignment) },
        };
        with_huge_pages(block.cast(), layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, old: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let block = match layout.align() {
            ..=USUAL_ALIGNMENT => unsafe { mi_realloc(old.cast(), size) },
            alignment => unsafe { mi_realloc_aligned(old.cast(), size, alignment) },
        };
        with_huge_pages(block.cast(), size)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, _: Layout) {
        unsafe { mi_free(block.cast()) }
    }
}
