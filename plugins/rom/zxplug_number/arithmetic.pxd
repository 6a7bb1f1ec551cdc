cimport cython

ctypedef unsigned long long bits

cdef bits _FIVE_BYTES, _MANTISSA, _TOP_BIT, _SIGN_BYTE, _MINUS_65536

cpdef bits too_big() noexcept
cpdef bint is_zero(bits number) noexcept
cpdef bint is_negative(bits number) noexcept
cpdef bits truth(bint condition) noexcept
cpdef bits ca_10a_c(bits a, bits c) noexcept

cdef bits _sign_byte(bits number) noexcept
cdef bits _short_word(bits number) noexcept
cdef bits _short_form(bits word, bits sign) noexcept
@cython.locals(low=bits, borrow=bits, high=bits)
cdef bits _apply_sign(bits word, bits sign) noexcept
cpdef bits int_fetch(bits number) noexcept
cpdef bits int_store(bits size, bits sign) noexcept

@cython.locals(places=bits)
cdef bits _leading_zeros(bits mantissa) noexcept
@cython.locals(mantissa=bits, places=bits)
cpdef bits re_stack(bits number) noexcept
cpdef bits negate(bits number) noexcept
cpdef bits absolute(bits number) noexcept
cpdef bits sgn(bits number) noexcept
cpdef bits greater_0(bits number) noexcept
@cython.locals(exponent=bits, size=bits, fraction_bits=bits, whole=bits)
cpdef bits truncate(bits number) noexcept

@cython.locals(mantissa=bits)
cpdef bits prep_add(bits number) noexcept
cpdef (bits, bits, bits, bits) fetch_two(bits first, bits second) noexcept
cpdef bits add_back(bits mantissa) noexcept
@cython.locals(shifted=bits, rounded=bits)
cpdef bits shift_fp(bits addend, bits places) noexcept
cdef bits _pack(bits exponent, bits mantissa, bits sign) noexcept
cdef bits _near_zero(bits mantissa, bits sign) noexcept
cpdef bits normalise(bits exponent, bits mantissa, bits guard, bits sign) noexcept
cpdef bits divn_expt(bits exponent, bits mantissa, bits guard, bits sign) noexcept


@cython.final
cdef class Operands:
    cdef public bits first, second, bc_alt
    cdef public bint finds_34th_bit, refuses_minus_65536

    @cython.locals(result=bits)
    cpdef bits compare(self, bint equal, bint inverted) noexcept
    cpdef bits subtract(self) noexcept
    @cython.locals(total=bits, sign=bits, result=bits)
    cpdef bits addition(self) noexcept
    @cython.locals(product=bits, sign=bits, first_exponent=bits, second_exponent=bits, multiplier=bits,
                   multiplicand=bits)
    cpdef bits multiply(self) noexcept
    @cython.locals(quotient=bits, sign=bits, first_exponent=bits, second_exponent=bits, dividend=bits,
                   divisor=bits, guard=bits)
    cpdef bits division(self) noexcept

    cdef void _re_st_two(self) noexcept
    @cython.locals(sign=bits)
    cdef bits _prep_m_d(self) noexcept
    @cython.locals(first_exponent=bits, second_exponent=bits, exponent=bits, places=bits, augend=bits,
                   addend=bits, total=bits, mantissa=bits, sign=bits)
    cdef bits _full_addn(self) noexcept
