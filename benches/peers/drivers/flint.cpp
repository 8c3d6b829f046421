// FLINT 3, from a Python wheel: Debian's is older and slower. A wheel has no headers, so its
// structures are opaque here, and the functions are declared by hand.

#include "driver.h"

using Object = void *;

extern "C" {
void nmod_mat_init(Object, long rows, long columns, uint64_t modulus);
void nmod_mat_set_entry(Object, long i, long j, uint64_t);
uint64_t nmod_mat_get_entry(Object, long i, long j);
void nmod_mat_mul(Object product, Object left, Object right);
long nmod_mat_rank(Object);
void nmod_mat_charpoly(Object polynomial, Object matrix);
void nmod_poly_init(Object, uint64_t modulus);
void nmod_poly_set_coeff_ui(Object, long i, uint64_t);
uint64_t nmod_poly_get_coeff_ui(Object, long i);

void fq_zech_ctx_init_conway_ui(Object field, uint64_t p, long degree, const char *name);
void fq_zech_set_nmod_poly(Object element, Object polynomial, Object field);
void fq_zech_mat_init(Object, long rows, long columns, Object field);
void fq_zech_mat_entry_set(Object, long i, long j, Object element, Object field);
void fq_zech_mat_charpoly(Object polynomial, Object matrix, Object field);
void fq_zech_poly_init(Object, Object field);
void fq_zech_poly_get_coeff(Object element, Object polynomial, long i, Object field);
}

// Room for any of the structures above.
Object allocate() { return new uint64_t[64](); }

void run_prime(Case &c) {
    auto make = [&] {
        Object matrix = allocate();
        return nmod_mat_init(matrix, c.n, c.n, c.q), matrix;
    };
    auto inputs = c.inputs(make, nmod_mat_set_entry);
    if (c.operation == "product") {
        Object product = make();
        c.race_product([&](size_t k) { nmod_mat_mul(product, inputs[k], inputs[c.count + k]); },
                       [&](size_t i, size_t j) { return nmod_mat_get_entry(product, i, j); });
    } else if (c.operation == "rank") {
        c.race_rank([&](size_t k) { return nmod_mat_rank(inputs[k]); });
    } else {
        Object polynomial = allocate();
        nmod_poly_init(polynomial, c.q);
        c.race_charpoly([&](size_t k) { nmod_mat_charpoly(polynomial, inputs[k]); },
                        [&](size_t i) { return nmod_poly_get_coeff_ui(polynomial, i); });
    }
}

// The characteristic polynomial over GF(2^k), where an element is one word: its logarithm.
void run_binary(Case &c) {
    Object field = allocate(), bits = allocate(), polynomial = allocate();
    const int degree = __builtin_ctzll(c.q);
    fq_zech_ctx_init_conway_ui(field, 2, degree, "x");
    nmod_poly_init(bits, 2);
    fq_zech_poly_init(polynomial, field);
    std::vector<uint64_t> logarithms(c.q);
    for (uint64_t element = 0; element < c.q; element++) {
        for (int i = 0; i < degree; i++) nmod_poly_set_coeff_ui(bits, i, element >> i & 1);
        fq_zech_set_nmod_poly(&logarithms[element], bits, field);
    }
    auto make = [&] {
        Object matrix = allocate();
        return fq_zech_mat_init(matrix, c.n, c.n, field), matrix;
    };
    auto inputs = c.inputs(make, [&](Object matrix, size_t i, size_t j, uint64_t entry) {
        fq_zech_mat_entry_set(matrix, i, j, &logarithms[entry], field);
    });
    auto coefficient = [&](size_t i) {
        uint64_t logarithm;
        fq_zech_poly_get_coeff(&logarithm, polynomial, i, field);
        return std::find(logarithms.begin(), logarithms.end(), logarithm) - logarithms.begin();
    };
    c.race_charpoly([&](size_t k) { fq_zech_mat_charpoly(polynomial, inputs[k], field); },
                    coefficient);
}

int main(int argc, char **argv) {
    Case c(argc, argv);
    c.q > 2 && c.q % 2 == 0 ? run_binary(c) : run_prime(c);
    c.print();
}
