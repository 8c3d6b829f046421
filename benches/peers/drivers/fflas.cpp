// FFLAS-FFPACK. Residues are balanced floats where they fit, and balanced doubles past that.

#define __FFLASFFPACK_OPENBLAS_NT_ALREADY_SET
#include <fflas-ffpack/fflas-ffpack-config.h>

#include <fflas-ffpack/fflas/fflas.h>
#include <fflas-ffpack/ffpack/ffpack.h>
#include <givaro/givpoly1.h>
#include <givaro/modular-balanced.h>

#include "driver.h"

extern "C" char *openblas_get_config();

template <class Field> void run(Case &c) {
    using Element = typename Field::Element;
    const Field field(c.q);
    const size_t n = c.n;
    auto make = [&] { return FFLAS::fflas_new(field, n, n); };
    auto inputs = c.inputs(make, [&](Element *a, size_t i, size_t j, int64_t entry) {
        field.init(a[i * n + j], entry);
    });
    auto residue = [&](Element x) { return uint64_t(int64_t(x) + int64_t(c.q)) % c.q; };
    Element *scratch = make();
    auto copy = [&](size_t k) { return std::copy_n(inputs[k], n * n, scratch), scratch; };

    if (c.operation == "product") {
        // The levels of Strassen-Winograd; −1 leaves them to the library.
        int levels = c.setting == "classic" ? 0 : -1;
        auto multiply = [&](size_t k) {
            FFLAS::MMHelper<Field, FFLAS::MMHelperAlgo::Winograd> helper(field, levels);
            FFLAS::fgemm(field, FFLAS::FflasNoTrans, FFLAS::FflasNoTrans, n, n, n, field.one,
                         inputs[k], n, inputs[c.count + k], n, field.zero, scratch, n, helper);
        };
        auto by_default = [&](size_t k) {
            FFLAS::fgemm(field, FFLAS::FflasNoTrans, FFLAS::FflasNoTrans, n, n, n, field.one,
                         inputs[k], n, inputs[c.count + k], n, field.zero, scratch, n);
        };
        c.race_product([&](size_t k) { levels < 0 ? by_default(k) : multiply(k); },
                       [&](size_t i, size_t j) { return residue(scratch[i * n + j]); });
    } else if (c.operation == "rank") {
        std::vector<size_t> p(n), q(n);
        bool pluq = c.setting == "pluq";
        c.race_rank([&](size_t k) {
            if (pluq)
                return FFPACK::PLUQ(field, FFLAS::FflasNonUnit, n, n, copy(k), n, &p[0], &q[0]);
            return FFPACK::LUdivine(field, FFLAS::FflasNonUnit, FFLAS::FflasNoTrans, n, n, copy(k),
                                    n, &p[0], &q[0]);
        });
    } else {
        Givaro::Poly1Dom<Field> ring(field);
        typename Givaro::Poly1Dom<Field>::Element polynomial;
        typename Field::RandIter random(field);
        auto method = c.setting == "krylov" ? FFPACK::FfpackLUK : FFPACK::FfpackAuto;
        c.race_charpoly(
            [&](size_t k) { FFPACK::CharPoly(ring, polynomial, n, copy(k), n, random, method); },
            [&](size_t i) { return residue(polynomial[i]); });
    }
}

int main(int argc, char **argv) {
    if (argc == 1) return std::puts(openblas_get_config()) < 0;
    Case c(argc, argv);
    c.q < 256 ? run<Givaro::ModularBalanced<float>>(c) : run<Givaro::ModularBalanced<double>>(c);
    c.print();
}
