// M4RI for GF(2), and M4RIE for GF(16) and GF(256). Neither has a characteristic polynomial.

#include <m4rie/m4rie.h>

#include "driver.h"

void run_m4ri(Case &c) {
    auto make = [&] { return mzd_init(c.n, c.n); };
    auto inputs = c.inputs(make, mzd_write_bit);
    mzd_t *scratch = make();
    if (c.operation == "product") {
        auto multiply = c.setting == "russians" ? mzd_mul_m4rm : mzd_mul;
        c.race_product([&](size_t k) { multiply(scratch, inputs[k], inputs[c.count + k], 0); },
                       [&](size_t i, size_t j) { return mzd_read_bit(scratch, i, j); });
    } else if (c.setting == "russians") {
        c.race_rank([&](size_t k) {
            return mzd_echelonize_m4ri(mzd_copy(scratch, inputs[k]), 0, 0);
        });
    } else if (c.setting == "naive") {
        c.race_rank([&](size_t k) { return mzd_echelonize_naive(mzd_copy(scratch, inputs[k]), 0); });
    } else {
        mzp_t *p = mzp_init(c.n), *q = mzp_init(c.n);
        c.race_rank([&](size_t k) { return mzd_ple(mzd_copy(scratch, inputs[k]), p, q, 0); });
    }
}

// Elements side by side in a word, with Newton-John tables or Strassen's recursion over them.
void run_packed(Case &c, const gf2e *field) {
    auto make = [&] { return mzed_init(field, c.n, c.n); };
    auto inputs = c.inputs(make, mzed_write_elem);
    mzed_t *scratch = make();
    if (c.operation == "product") {
        c.race_product([&](size_t k) { mzed_mul(scratch, inputs[k], inputs[c.count + k]); },
                       [&](size_t i, size_t j) { return mzed_read_elem(scratch, i, j); });
    } else {
        c.race_rank([&](size_t k) {
            return mzed_echelonize_newton_john(mzed_copy(scratch, inputs[k]), 0);
        });
    }
}

// One matrix over GF(2) for each bit. The conversion is not timed.
void run_sliced(Case &c, const gf2e *field) {
    auto make = [&] { return mzd_slice_init(field, c.n, c.n); };
    auto inputs = c.inputs(make, mzd_slice_write_elem);
    mzd_slice_t *scratch = make();
    if (c.operation == "product") {
        auto multiply = [&](size_t k) {
            mzd_slice_set_ui(scratch, 0);
            mzd_slice_addmul(scratch, inputs[k], inputs[c.count + k]);
        };
        c.race_product(multiply,
                       [&](size_t i, size_t j) { return mzd_slice_read_elem(scratch, i, j); });
    } else {
        mzp_t *p = mzp_init(c.n), *q = mzp_init(c.n);
        c.race_rank([&](size_t k) {
            return mzd_slice_ple(mzd_slice_copy(scratch, inputs[k]), p, q);
        });
    }
}

int main(int argc, char **argv) {
    Case c(argc, argv);
    if (c.q == 2) {
        run_m4ri(c);
    } else {
        const gf2e *conway = gf2e_init(c.q == 16 ? 19 : 285);
        c.setting == "sliced" ? run_sliced(c, conway) : run_packed(c, conway);
    }
    c.print();
}
