"""Hints to the machine about memory, which change no result.

`prefetch(address)` starts loading what a kernel will soon read, so that cache misses overlap.
"""

import os

cdef extern from * nogil:
    """
    #ifdef __GLIBC__
    #include <malloc.h>
    #include <stdint.h>
    #include <sys/mman.h>
    static int is_tuned = 0;
    static void tune_malloc(void) {
        mallopt(M_ARENA_MAX, 1);
        mallopt(M_MMAP_MAX, 0);
        mallopt(M_TRIM_THRESHOLD, INT_MAX);
        is_tuned = 1;
    }
    static void populate_heap(size_t size) {
        const uintptr_t step = 1 << 20;
        const int populate_write = 23;  /* MADV_POPULATE_WRITE, which older headers lack */
        void *volatile block = is_tuned ? malloc(size) : NULL;
        uintptr_t at = ((uintptr_t)block + step - 1) & ~(step - 1), end = (uintptr_t)block + size;
        if (!block) return;
        free(block);
        while (at + step <= end && !madvise((void *)at, step, populate_write)) at += step;
    }
    #else
    static void tune_malloc(void) {}
    static void populate_heap(size_t size) {}
    #endif
    """
    void tune_malloc()
    void populate_heap(size_t size)


def keep_freed_memory():
    """Have large arrays reuse freed memory, and not fresh pages that the system must clear.

    This changes the whole process, so it is for the command line and not for the library.
    Call it before NumPy is imported.
    """
    tune_malloc()
    # A virtual machine may hand its free huge pages back to the host, and is slow to regain them.
    os.environ.setdefault("NUMPY_MADVISE_HUGEPAGE", "0")


def prepare_memory(size_t size):
    """Have the system clear the pages that the next `size` bytes of arrays will take.

    This is for a spare thread. It writes to nothing, and works only after `keep_freed_memory`.
    """
    with nogil:
        populate_heap(size)
