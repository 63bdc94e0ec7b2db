"""Hints to the machine about memory, which change no result.

`prefetch(address)` starts loading what a kernel will soon read, so that cache misses overlap.
"""

import os

cdef extern from *:
    """
    #ifdef __GLIBC__
    #include <malloc.h>
    static void tune_malloc(void) {
        mallopt(M_ARENA_MAX, 1);
        mallopt(M_MMAP_MAX, 0);
        mallopt(M_TRIM_THRESHOLD, INT_MAX);
    }
    #else
    static void tune_malloc(void) {}
    #endif
    """
    void tune_malloc()


def keep_freed_memory():
    """Have large arrays reuse freed memory, and not fresh pages that the system must clear.

    This changes the whole process, so it is for the command line and not for the library.
    Call it before NumPy is imported.
    """
    tune_malloc()
    # A virtual machine may hand its free huge pages back to the host, and is slow to regain them.
    os.environ.setdefault("NUMPY_MADVISE_HUGEPAGE", "0")
