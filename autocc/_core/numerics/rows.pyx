# The compiled twin of rows.py, which documents these functions. A Row stands for a list of floats.

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cpython.object cimport PyObject, PyTypeObject, destructor
from cpython.mem cimport PyMem_Free, PyMem_Malloc
from libc.math cimport INFINITY, NAN, atan2, copysign, cos, erfc, exp, expm1, fabs, floor, fma
from libc.math cimport hypot, isfinite, log, log1p, nextafter, sin, sqrt
from libc.math cimport pow as power, tgamma as gamma
from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memmove

cdef object asarray, empty, ndarray, zeros
from numpy import asarray, empty, ndarray, zeros

cdef extern from "Python.h":
    """
    #define divide(x, y) ((x) / (y))
    #define wrapped(index, size) ((index) < 0 ? (index) + (size) : (index))
    /* Spelt out, so that a block stays in registers, two or more entries to each. */
    #define EACH_OF_BLOCK(step) step(0) step(1) step(2) step(3) step(4) step(5) step(6) step(7)
    #define CLENSHAW_STEP(k) older[k] = (c - older[k]) + x[k] * newer[k];
    #define ADD_MULTIPLE(k) first[k] += entry[k] * sum; second[k] += entry[8 + k] * difference;
    #define INTERLEAVE(k) sums[2 * k] = first[k]; sums[2 * k + 1] = second[k];
    /* The loader picks wider registers where there are any. The order of the sums is the same. */
    #if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
    __attribute__((target_clones("avx", "default")))
    #endif
    static void apply_band(
        double *entry, double *x, Py_ssize_t last, Py_ssize_t kept, double parity, double *sums
    ) {
        double first[8] = {0}, second[8] = {0};
        for (Py_ssize_t j = 0; j < kept; j++, entry += 16) {
            double mirrored = parity ? parity * x[last - j] : 0;
            double sum = x[j] + mirrored, difference = x[j] - mirrored;
            EACH_OF_BLOCK(ADD_MULTIPLE)
        }
        EACH_OF_BLOCK(INTERLEAVE)
    }
    static inline void clenshaw_step(double *older, double *newer, double *x, double c) {
        EACH_OF_BLOCK(CLENSHAW_STEP)
    }
    """
    void apply_band(double *, double *, Py_ssize_t, Py_ssize_t, double, double *) noexcept
    void clenshaw_step(double *, double *, double *, double) noexcept
    object PyObject_Init(PyObject *, PyTypeObject *)
    void PyObject_Free(void *)
    double divide(double, double) nogil
    Py_ssize_t wrapped(Py_ssize_t, Py_ssize_t)
    Py_ssize_t PY_SSIZE_T_MAX, PY_SSIZE_T_MIN
    Py_ssize_t PySlice_AdjustIndices(Py_ssize_t, Py_ssize_t *, Py_ssize_t *, Py_ssize_t)

cdef extern from "<fenv.h>":
    """
    #define REPORTED_FLAGS (FE_DIVBYZERO | FE_INVALID | FE_OVERFLOW | FE_UNDERFLOW)
    """
    int REPORTED_FLAGS
    int fetestexcept(int) noexcept
    int feclearexcept(int) noexcept

cdef bint COMPILED = True

cdef enum:
    INLINE = 22  # the rows of the first level need no allocation of their own
    MEDIUM = 74  # nor do those of level 64 need a new one
    SPARE = 128  # rows of each of those sizes that are kept for reuse
    CHECKS_PER_TURN = 32  # a turn of the interpreter then adds about a nanosecond to each
    BLOCK = 8  # as in EACH_OF_BLOCK


@cython.final
@cython.no_gc
cdef class Row:
    cdef double *data
    cdef Py_ssize_t size, capacity
    cdef double local[INLINE]

    def __len__(self):
        return self.size

    cdef inline double *slot(self, Py_ssize_t index) noexcept:
        return self.data + wrapped(index, self.size)

    cdef int reserve(self, Py_ssize_t capacity) except -1:
        capacity = max(capacity, MEDIUM)
        cdef double *data = <double *>PyMem_Malloc(capacity * sizeof(double))
        if data == NULL:
            raise MemoryError
        memcpy(data, self.data, self.size * sizeof(double))
        if self.data != self.local:
            PyMem_Free(self.data)
        self.data, self.capacity = data, capacity

    cdef inline int append(self, double x) except -1:
        if self.size == self.capacity:
            self.reserve(2 * self.size)
        self.data[self.size] = x
        self.size += 1

    cdef int extend(self, Row other) except -1:
        if self.size + other.size > self.capacity:
            self.reserve(2 * self.size + other.size)
        memcpy(self.data + self.size, other.data, other.size * sizeof(double))
        self.size += other.size

    cdef int insert(self, Py_ssize_t index, double x) except -1:
        index = min(max(wrapped(index, self.size), 0), self.size)
        self.append(x)
        memmove(self.data + index + 1, self.data + index, (self.size - 1 - index) * sizeof(double))
        self.data[index] = x

    cdef double pop(self) except? -1:
        if not self.size:
            raise IndexError("pop from an empty row")
        self.size -= 1
        return self.data[self.size]

    cdef Row copy(self):
        return self.sliced(0, self.size, 1)

    cdef Row joined(self, Row other):
        cdef Row row = row_with_room(self.size + other.size)
        row.extend(self)
        row.extend(other)
        return row

    cdef Row sliced(self, Py_ssize_t start, Py_ssize_t stop, Py_ssize_t step):
        cdef Py_ssize_t i, size = PySlice_AdjustIndices(self.size, &start, &stop, step)
        cdef Row row = unfilled(size)
        if step == 1:
            memcpy(row.data, self.data + start, size * sizeof(double))
            return row
        for i in range(size):
            row.data[i] = self.data[start + i * step]
        return row


# An easy integral makes a hundred rows, so they are recycled with their storage, and not cleared.
cdef PyObject *spare_rows[2][SPARE]
cdef Py_ssize_t spare_counts[2]


cdef void release_row(PyObject *row) noexcept:
    cdef Py_ssize_t capacity = (<Row>row).capacity
    cdef bint medium = capacity > INLINE
    if INLINE <= capacity <= MEDIUM and spare_counts[medium] < SPARE:
        spare_rows[medium][spare_counts[medium]] = row
        spare_counts[medium] += 1
        return
    if medium:
        PyMem_Free((<Row>row).data)
    PyObject_Free(row)


(<PyTypeObject *>Row).tp_dealloc = <destructor>release_row


cdef inline Row row_with_room(Py_ssize_t capacity):
    cdef bint medium = capacity > INLINE
    if capacity > MEDIUM or not spare_counts[medium]:
        return new_row(capacity)
    spare_counts[medium] -= 1
    cdef Row row = <Row>PyObject_Init(spare_rows[medium][spare_counts[medium]], <PyTypeObject *>Row)
    row.size = 0
    return row


cdef Row new_row(Py_ssize_t capacity):
    cdef Row row = Row.__new__(Row)
    row.data, row.capacity = row.local, INLINE
    if capacity > INLINE:
        row.reserve(capacity)
    return row


cdef inline Row unfilled(Py_ssize_t size):
    cdef Row row = row_with_room(size)
    row.size = max(size, 0)
    return row


cdef Row filled(double x, Py_ssize_t size):
    cdef Row row = unfilled(size)
    for i in range(size):
        row.data[i] = x
    return row


@cython.final
@cython.no_gc
cdef class Matrix:
    # If the rows are even and odd about their middle by turns, as in a sine transform, half of
    # each is enough: it is applied to the sums or to the differences of mirrored entries.
    cdef Row entries  # in bands of 2 BLOCK rows; a band's columns hold every other row, then the rest
    cdef Py_ssize_t height, width, kept
    cdef double parity  # of the first row: 1, -1, or 0 for no symmetry

    cdef Row apply(self, Row row):
        if row.size != self.width:
            raise ValueError("the row does not fit the matrix")
        cdef Row image = row_with_room(self.height + -self.height % (2 * BLOCK))
        cdef double *entry = self.entries.data
        cdef double *x = row.data
        cdef double *sums = image.data
        cdef Py_ssize_t last = self.width - 1
        while sums < image.data + self.height:
            apply_band(entry, x, last, self.kept, self.parity, sums)
            entry += 2 * BLOCK * self.kept
            sums += 2 * BLOCK
        image.size = self.height
        return image


cdef Matrix new_Matrix(entries):
    cdef Matrix matrix = Matrix.__new__(Matrix)
    matrix.height, matrix.width = entries.shape
    padded = zeros((matrix.height + -matrix.height % (2 * BLOCK), matrix.width))
    padded[: matrix.height] = entries
    mirror = padded[:, ::-1].copy()
    mirror[1::2] *= -1
    matrix.parity = 1 if (mirror == padded).all() else -1 if (mirror == -padded).all() else 0
    matrix.kept = (matrix.width + 1) // 2 if matrix.parity else matrix.width
    if matrix.parity and matrix.width % 2:
        padded[:, matrix.kept - 1] /= 2  # the middle entry is its own mirror image
    bands = padded[:, : matrix.kept].reshape(-1, BLOCK, 2, matrix.kept)
    matrix.entries = from_array(bands.transpose(0, 3, 2, 1))
    return matrix


cdef inline double inner(double *left, double *right, Py_ssize_t size) noexcept:
    # Four sums, since each addition must wait for the one before it.
    cdef double a = 0, b = 0, c = 0, d = 0
    while size >= 4:
        a += left[0] * right[0]
        b += left[1] * right[1]
        c += left[2] * right[2]
        d += left[3] * right[3]
        left, right, size = left + 4, right + 4, size - 4
    for k in range(size):
        a += left[k] * right[k]
    return (a + c) + (b + d)


cdef double dot(Row left, Row right) noexcept:
    return inner(left.data, right.data, min(left.size, right.size))


cdef double absolute_dot(Row values, Row weights) noexcept:
    cdef double total = 0
    for i in range(min(values.size, weights.size)):
        total += fabs(values.data[i]) * weights.data[i]
    return total


cdef Row multiply(Row left, Row right):
    cdef Row row = unfilled(min(left.size, right.size))
    for i in range(row.size):
        row.data[i] = left.data[i] * right.data[i]
    return row


cdef double length(double *x, Py_ssize_t size) noexcept:
    cdef double total = inner(x, x, size)
    if 1e-280 < total < INFINITY:  # no square that matters has over- or underflowed
        return sqrt(total)
    total = 0
    for i in range(size):
        if x[i]:
            total = hypot(total, x[i])
    return total


cdef double norm(Row row, Py_ssize_t start, Py_ssize_t stop) noexcept:
    cdef Py_ssize_t size = PySlice_AdjustIndices(row.size, &start, &stop, 1)
    return length(row.data + start, size)


cdef list argsort(Row row):
    # A merge sort from the bottom up. The indices are held as doubles.
    cdef Row order = unfilled(row.size), merged = unfilled(row.size)
    cdef Py_ssize_t i, left, right, middle, stop, start, width = 1
    for i in range(row.size):
        order.data[i] = i
    while width < row.size:
        stop = 0
        while stop < row.size:
            left = start = stop
            right = middle = min(start + width, row.size)
            stop = min(middle + width, row.size)
            for i in range(start, stop):
                if left == middle or right < stop and (
                    row.data[<Py_ssize_t>order.data[right]] < row.data[<Py_ssize_t>order.data[left]]
                ):
                    merged.data[i], right = order.data[right], right + 1
                else:
                    merged.data[i], left = order.data[left], left + 1
        order, merged, width = merged, order, 2 * width
    return [<Py_ssize_t>order.data[i] for i in range(row.size)]


cdef Row chebyshev_series(Row coefficients, Row points):
    # Clenshaw's recurrence, for a block of points at a time.
    cdef Row row = row_with_room(points.size + BLOCK)
    cdef double x[BLOCK]
    cdef double now[BLOCK]
    cdef double before[BLOCK]
    cdef Py_ssize_t j, k
    while row.size < points.size:
        for k in range(BLOCK):
            x[k] = 2 - 4 * points.data[min(row.size + k, points.size - 1)]
            now[k] = before[k] = 0
        j = coefficients.size
        if j % 2:
            j -= 1
            for k in range(BLOCK):
                now[k] = coefficients.data[j]
        while j:
            j -= 2
            clenshaw_step(before, now, x, coefficients.data[j + 1])
            clenshaw_step(now, before, x, coefficients.data[j])
        memcpy(row.data + row.size, now, sizeof(now))
        row.size = min(row.size + BLOCK, points.size)
    return row


cdef Row triangulate(list columns):
    # Householder's reflections.
    cdef Py_ssize_t i, j, k, count = len(columns), height = (<Row>columns[0]).size
    cdef Row work = row_with_room(count * height), triangle = filled(0, count * count)
    cdef double *pivot
    cdef double *column
    cdef double diagonal, head, share
    for k in range(count):
        work.extend(columns[k])
    if work.size != count * height or height < count:
        raise ValueError("the columns must be of one length, and no fewer than it")
    for k in range(count):
        pivot = work.data + k * height + k
        diagonal = -copysign(length(pivot, height - k), pivot[0])
        memcpy(triangle.data + k * count, pivot - k, k * sizeof(double))
        triangle.data[k * count + k], head = diagonal, pivot[0] - diagonal
        if not diagonal or k == count - 1:
            continue
        pivot[0] = head
        for i in range(height - k):
            pivot[i] = divide(pivot[i], head)
        for j in range(k + 1, count):
            column = work.data + j * height + k
            share = divide(head, diagonal) * inner(pivot, column, height - k)
            for i in range(height - k):
                column[i] += share * pivot[i]
    return triangle


# The head of an array, which is part of NumPy's binary interface in versions 1 and 2 alike.
# Reading it is ten times as quick as the buffer protocol, and needs no NumPy to build.
cdef extern from *:
    """
    typedef struct {
        PyObject_HEAD
        char *data;
        int ndim;
        Py_ssize_t *shape, *strides;
        PyObject *base, *dtype;
    } ArrayHead;
    """
    ctypedef struct ArrayHead:
        char *data
        int ndim
        Py_ssize_t *shape
        Py_ssize_t *strides
        PyObject *dtype


cdef object DOUBLE = empty(0).dtype
cdef object trial = zeros((3, 5))
if (<ArrayHead *><PyObject *>trial).ndim != 2 or (<ArrayHead *><PyObject *>trial).dtype != <PyObject *>DOUBLE:
    raise ImportError("this NumPy lays out its arrays anew: set AUTOCC_INTERPRETED=1")


cdef object to_array(Row row):
    array = empty(row.size)
    memcpy((<ArrayHead *><PyObject *>array).data, row.data, row.size * sizeof(double))
    return array


cdef Row from_array(array):
    array = asarray(array, float).ravel()
    return from_doubles(array, len(array))


cdef Row from_doubles(array, Py_ssize_t size):
    cdef ArrayHead *head = <ArrayHead *><PyObject *>array
    if type(array) is not ndarray or head.ndim != 1 or head.shape[0] != size:
        return None
    if head.dtype != <PyObject *>DOUBLE and array.dtype != DOUBLE:
        return None
    cdef Row row = unfilled(size)
    if head.strides[0] == sizeof(double):
        memcpy(row.data, head.data, size * sizeof(double))
        return row
    for i in range(size):
        memcpy(row.data + i, head.data + i * head.strides[0], sizeof(double))
    return row


ctypedef double (*OfFloat)(double) except *
ctypedef double (*OfFloatAndData)(double, void *) except *
ctypedef double (*OfArray)(int, double *) except *
ctypedef double (*OfArrayAndData)(int, double *, void *) except *


cdef Row call_c(size_t address, Row arguments, bint takes_data, size_t data, Row points):
    cdef Row values = unfilled(points.size), array = None
    cdef double x
    if arguments is not None:
        array = filled(0, 1).joined(arguments)
    for i in range(points.size):
        x = points.data[i]
        if array is None:
            x = (<OfFloatAndData>address)(x, <void *>data) if takes_data else (<OfFloat>address)(x)
        else:
            array.data[0] = x
            if takes_data:
                x = (<OfArrayAndData>address)(<int>array.size, array.data, <void *>data)
            else:
                x = (<OfArray>address)(<int>array.size, array.data)
        values.data[i] = x
        check_signals()
    return values


# Only the interpreter knows whether another thread has asked for the GIL, so it is given a turn.
cdef object enter_interpreter = eval("lambda: None", {})
cdef size_t signal_checks = 0


cdef inline int check_signals() except -1:
    global signal_checks
    signal_checks += 1
    if not signal_checks % CHECKS_PER_TURN:
        enter_interpreter()
    return PyErr_CheckSignals()


cdef inline void clear_float_flags() noexcept:
    if fetestexcept(REPORTED_FLAGS):
        feclearexcept(REPORTED_FLAGS)


cdef inline double product_rounding(double x, double y) noexcept:
    return fma(x, y, -(x * y))


cdef inline double ulp(double x) noexcept:
    cdef uint64_t bits
    memcpy(&bits, &x, sizeof(double))
    bits &= 0x7FF0000000000000ULL  # the exponent alone
    memcpy(&x, &bits, sizeof(double))
    return max(x * 2.220446049250313e-16, 5e-324)


cdef inline double lowest_bit(double x) noexcept:
    if not isfinite(x):
        return INFINITY
    cdef uint64_t steps = <uint64_t>(divide(fabs(x), ulp(x)))
    return <double>(steps & (~steps + 1)) * ulp(x)
