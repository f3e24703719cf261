# The flag that ends a walk early.

cimport cython


@cython.final
cdef class Stop:
    """Set by one thread, and polled without the GIL by others.

    A long loop that finds it set returns at once and leaves its output unfinished. That is safe because
    the flag is never cleared, and `advance` then raises instead of returning.
    """

    @property
    def instruction_set(self):
        return "scalar"

    def set(self):
        self.requested = True
