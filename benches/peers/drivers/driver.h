// What the peers' drivers share. benches/matrices.rs does the same on our side.
//
// Usage: DRIVER SETTING OPERATION Q N SECONDS
// Prints the seconds that one operation takes, and a digest of the answers.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <ctime>
#include <stdexcept>
#include <string>
#include <vector>

inline double processor_seconds() {
    timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return now.tv_sec + now.tv_nsec * 1e-9;
}

// SplitMix64's output for the state x.
inline uint64_t mix(uint64_t x) {
    x = (x + 1) * 0x9e3779b97f4a7c15;
    x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
    x = (x ^ x >> 27) * 0x94d049bb133111eb;
    return x ^ x >> 31;
}

// The time of one call in the fastest batch within `seconds`. A pass calls work(0 … count − 1).
template <class Work> double fastest(size_t count, double seconds, Work work) {
    double best = 1e9;
    size_t passes = 1;
    for (double spent = 0; spent < seconds;) {
        double started = processor_seconds();
        for (size_t pass = 0; pass < passes; pass++)
            for (size_t index = 0; index < count; index++) work(index);
        double time = processor_seconds() - started;
        spent += time;
        best = std::min(best, time / (passes * count));
        if (time < 0.002) passes *= 2;
    }
    return best;
}

struct Case {
    std::string setting, operation;
    uint64_t q;
    size_t n;
    double seconds;
    // The number of inputs. Elimination branches on the entries, and a processor learns a few
    // small inputs by heart.
    size_t count;
    double best = 0;
    uint64_t digest = 0;

    Case(int argc, char **argv) {
        if (argc != 6) throw std::invalid_argument("expected SETTING OPERATION Q N SECONDS");
        setting = argv[1], operation = argv[2];
        q = std::stoull(argv[3]), n = std::stoull(argv[4]), seconds = std::stod(argv[5]);
        count = std::max<size_t>(operation == "rank" ? (512 / n) * (512 / n) : 256 / n, 1);
    }

    template <class Visit> void each_entry(Visit visit) const {
        for (size_t i = 0; i < n; i++)
            for (size_t j = 0; j < n; j++) visit(i, j);
    }

    // The inputs, from make() and set(matrix, i, j, entry). Product k is of k and count + k.
    // For the rank, the last row repeats the first, so that n is a wrong answer.
    template <class Make, class Set> auto inputs(Make make, Set set) const {
        std::vector<decltype(make())> matrices;
        for (size_t index = 0; index < (operation == "product" ? 2 : 1) * count; index++) {
            matrices.push_back(make());
            each_entry([&](size_t i, size_t j) {
                size_t row = operation == "rank" && i == n - 1 ? 0 : i;
                set(matrices.back(), i, j, mix((index * n + row) * n + j) % q);
            });
        }
        return matrices;
    }

    // Times work(index). read() passes the latest answer to `absorb`, outside the timing.
    template <class Work, class Read> void race(Work work, Read read) {
        best = fastest(count, seconds, work);
        for (size_t index = 0; index < count; index++) {
            if (count > 1) work(index);
            read();
        }
    }

    template <class Rank> void race_rank(Rank rank) {
        size_t latest = 0;
        race([&](size_t index) { latest = rank(index); }, [&] { absorb(latest); });
    }

    // get(i, j) is an entry of the latest product.
    template <class Work, class Get> void race_product(Work work, Get get) {
        race(work, [&] { each_entry([&](size_t i, size_t j) { absorb(get(i, j)); }); });
    }

    // get(i) is a coefficient of the latest polynomial.
    template <class Work, class Get> void race_charpoly(Work work, Get get) {
        race(work, [&] { for (size_t i = 0; i <= n; i++) absorb(get(i)); });
    }

    void absorb(uint64_t answer) { digest = mix(digest + answer) >> 1; }

    void print() const { std::printf("%e %llu\n", best, (unsigned long long)digest); }
};
