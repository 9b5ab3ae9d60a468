/* Hadamard matrices, by Paley's two constructions and Sylvester's doubling. Of the orders up to 100 they miss only 92.
 */
#include "design.h"

/* The prime of which `size` is the first or the second power, or 0. */
static size_t prime_of(size_t size) {
    size_t prime = 2;
    while (prime < size && size % prime) prime++;
    return prime == size || prime * prime == size ? prime : 0;
}

static int legendre(size_t value, size_t prime) {
    for (size_t root = 0; root < prime; root++)
        if (root * root % prime == value % prime) return root != 0;
    return -1;
}

/* The quadratic character of a - b in the field of `size` elements. Where that is p^2, the number x + p y stands for
 * x + y sqrt(n), with n no square modulo p. It is a square if its norm, x^2 - n y^2, is one. */
static int character(size_t size, size_t a, size_t b) {
    size_t p = prime_of(size), n = 2;
    if (p < 3) return 0;
    size_t x = (a % p + p - b % p) % p, y = (a / p + p - b / p) % p;
    if (p == size) return legendre(x, p);
    while (legendre(n, p) >= 0) n++;
    return legendre(x * x + (p - n) * y * y, p);
}

static bool has_first_kind(size_t order) { return order % 4 == 0 && prime_of(order - 1); }
static bool has_second_kind(size_t order) { return order % 8 == 4 && order > 4 && prime_of(order / 2 - 1); }

bool hadamard_exists(size_t order) {
    return order && order % 4 == 0 && (has_first_kind(order) || has_second_kind(order) || hadamard_exists(order / 2));
}

static int raw_entry(size_t order, size_t row, size_t column) {
    size_t half = order / 2;
    if (has_first_kind(order)) {
        if (row == 0 || row == column) return 1;
        return column == 0 ? -1 : character(order - 1, column - 1, row - 1);
    }
    if (has_second_kind(order)) {
        size_t i = row / 2, j = column / 2;
        if (i == j) return row % 2 || column % 2 ? -1 : 1;
        return (i && j ? character(half - 1, i - 1, j - 1) : 1) * (row % 2 && column % 2 ? -1 : 1);
    }
    if (half == 0) return 1;
    return raw_entry(half, row % half, column % half) * (row >= half && column >= half ? -1 : 1);
}

int hadamard_entry(size_t order, size_t row, size_t column) {
    return raw_entry(order, row, column) * raw_entry(order, row, 0);
}
