from .arithmetic cimport Complex
from .stop cimport Stop


cdef Complex log_determinant(Complex* matrix, Py_ssize_t size, Stop stop) noexcept nogil
cdef Complex invert(Complex* matrix, Py_ssize_t size, Py_ssize_t* swaps, Stop stop) noexcept nogil
