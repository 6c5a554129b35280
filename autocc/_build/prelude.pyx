# What translated code calls, to give C the meaning of Python. It follows rows.pyx in the one file.

from cpython.object cimport PyObject

cdef extern from *:
    """
    #if defined(__FAST_MATH__) || __FINITE_MATH_ONLY__ || defined(_M_FP_FAST)
    #error "The engine relies on infinities, NaN and the order of sums: no fast-math."
    #endif
    #define RESUME_AT(point) goto resume_##point
    #define RESUME_HERE(point) resume_##point:
    #define ALWAYS 1
    #define ENDED (-1)
    #define OMITTED PY_SSIZE_T_MIN
    #define enter_recursion() (Py_EnterRecursiveCall("") ? -1 : 0)
    #ifdef __GNUC__
    #define product_overflows(a, b, product) __builtin_mul_overflow(a, b, product)
    #else
    #define product_overflows(a, b, product) \\
        (*(product) = (size_t)(a) * (size_t)(b), fabs((double)(a) * (b)) >= 9223372036854775808.0)
    #endif
    /* As in Python, the first wins a tie, and any comparison with NaN. */
    static inline double min_of_floats(double a, double b) { return b < a ? b : a; }
    static inline double max_of_floats(double a, double b) { return b > a ? b : a; }
    static inline Py_ssize_t min_of_ints(Py_ssize_t a, Py_ssize_t b) { return b < a ? b : a; }
    static inline Py_ssize_t max_of_ints(Py_ssize_t a, Py_ssize_t b) { return b > a ? b : a; }
    static inline Py_ssize_t whole_abs(Py_ssize_t a) { return a < 0 ? -a : a; }
    """
    void RESUME_AT(int) noexcept
    void RESUME_HERE(int) noexcept
    bint ALWAYS  # keeps Cython from dropping what follows a return, or a choice that is none
    int ENDED
    Py_ssize_t OMITTED  # a bound of a slice
    double min_of_floats(double, double) noexcept
    double max_of_floats(double, double) noexcept
    Py_ssize_t min_of_ints(Py_ssize_t, Py_ssize_t) noexcept
    Py_ssize_t max_of_ints(Py_ssize_t, Py_ssize_t) noexcept
    Py_ssize_t whole_abs(Py_ssize_t) noexcept
    Py_ssize_t list_size "PyList_GET_SIZE"(object) noexcept
    PyObject *PyList_GET_ITEM(object, Py_ssize_t) noexcept
    PyObject *PyTuple_GET_ITEM(object, Py_ssize_t) noexcept
    bint product_overflows(Py_ssize_t, Py_ssize_t, Py_ssize_t *) noexcept
    int enter_recursion() except -1
    void Py_LeaveRecursiveCall() noexcept

# Whole numbers

cdef int too_large() except -1:
    raise OverflowError("a compiled integer would need more than 64 bits")


cdef inline Py_ssize_t whole_product(Py_ssize_t a, Py_ssize_t b) except? -1:
    cdef Py_ssize_t product
    if product_overflows(a, b, &product):
        too_large()
    return product


cdef Py_ssize_t whole_power(Py_ssize_t base, Py_ssize_t exponent) except? -1:
    cdef Py_ssize_t result = 1
    for _ in range(exponent):
        result = whole_product(result, base)
    return result


cdef inline Py_ssize_t shifted_left(Py_ssize_t a, Py_ssize_t count) except? -1:
    if count < 0:
        raise ValueError("negative shift count")
    if count > 62:
        return too_large() if a else 0
    return whole_product(a, (<Py_ssize_t>1) << count)


cdef inline Py_ssize_t shifted_right(Py_ssize_t a, Py_ssize_t count) except? -1:
    if count < 0:
        raise ValueError("negative shift count")
    return a >> min_of_ints(count, 63)


cdef inline Py_ssize_t truncated(double x) except? -1:
    if x != x:
        raise ValueError("cannot convert float NaN to integer")
    if fabs(x) >= 2.0**63:
        too_large()
    return <Py_ssize_t>x


cdef inline Py_ssize_t range_size(Py_ssize_t start, Py_ssize_t stop, Py_ssize_t step) except -1:
    if not step:
        raise ValueError("range() arg 3 must not be zero")
    return max_of_ints(-((start - stop) // step), 0)


# Complex numbers

cdef inline double complex complex_of(double real, double imag) noexcept:
    cdef double complex z
    z.real, z.imag = real, imag
    return z


cdef inline double modulus(double complex z) noexcept:
    return hypot(z.real, z.imag)


# Containers

cdef inline object list_item(items, Py_ssize_t index):
    return <object>PyList_GET_ITEM(items, index)


cdef inline object tuple_item(items, Py_ssize_t index):
    return <object>PyTuple_GET_ITEM(items, index)


cdef list floats_of(Row row):
    return [row.data[i] for i in range(row.size)]


cdef bint holds(double x, Row row):
    for i in range(row.size):
        if row.data[i] == x:
            return True
    return False


cdef Row joined(Row left, Row right):
    return left.joined(right)


cdef inline Row sliced(Row row, Py_ssize_t start, Py_ssize_t stop, Py_ssize_t step):
    if not step:
        raise ValueError("slice step cannot be zero")
    if start == OMITTED and step < 0:
        start = PY_SSIZE_T_MAX
    if stop == OMITTED and step > 0:
        stop = PY_SSIZE_T_MAX
    return row.sliced(start, stop, step)


cdef int no_such_item() except -1:
    raise IndexError("tuple index out of range")


cdef int expect_size(Py_ssize_t size, Py_ssize_t wanted) except -1:
    if size != wanted:
        raise ValueError(f"{size} values to unpack (expected {wanted})")


@cython.final
cdef class Puller:
    """A Python iterator, in a form that the condition of a `while` can advance."""

    cdef object iterator, item

    cdef bint pull(self) except -1:
        self.item = next(self.iterator, self)
        if self.item is not self:
            return True
        self.item = None
        return False


cdef Puller puller_of(items):
    cdef Puller puller = Puller.__new__(Puller)
    puller.iterator = iter(items)
    return puller


# Generators

@cython.no_gc
cdef class Steps:
    cdef int point
    cdef Steps callee
    cdef object result, received

    cdef Row resume(self, Row sent):
        raise NotImplementedError

    @cython.final
    cdef inline void take_result(self) noexcept:
        self.received, self.callee.result = self.callee.result, None  # it is given once


cdef inline Row advance(Steps asks, Row values):
    return asks.resume(values)
