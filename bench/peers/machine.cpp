// The limits of one core: its rate of fused multiply-adds, and the rate at which it reads a buffer of a given size.
#include <cstddef>
#include <vector>
#include "job.h"

#ifdef __AVX512F__
typedef double Vec __attribute__((vector_size(64)));
#else
typedef double Vec __attribute__((vector_size(32)));
#endif
constexpr int Lanes = sizeof(Vec) / sizeof(double), Chains = 12, Streams = 4;

// Does `operations` floating-point operations, in enough separate chains to fill every FMA unit.
struct Fma : Job {
  const int operations;
  explicit Fma(int operations) : operations(operations) {}

  void run(double* answers) override {
    Vec sums[Chains], factor = Vec{} + 0.5, term = Vec{} + answers[0] * 0;
    for (int k = 0; k < Chains; k++) sums[k] = term + double(k);
    term += 1.0;
    for (int left = operations; left > 0; left -= 2 * Chains * Lanes)
      for (int k = 0; k < Chains; k++) sums[k] = sums[k] * factor + term;
    for (int k = 1; k < Chains; k++) sums[0] += sums[k];
    for (int lane = 0; lane < Lanes; lane++) answers[0] += sums[0][lane];
  }
};

// Several streams at once keep more reads in flight than one does.
struct Read : Job {
  std::vector<Vec> data;
  explicit Read(int values) : data(values / Lanes, Vec{} + 1.0) {}

  void run(double* answers) override {
    Vec sums[Streams] = {};
    const std::size_t part = data.size() / Streams;
    for (std::size_t i = 0; i < part; i++)
      for (int k = 0; k < Streams; k++) sums[k] += data[k * part + i];
    for (int k = 0; k < Streams; k++)
      for (int lane = 0; lane < Lanes; lane++) answers[0] += sums[k][lane];
  }
};

EXPORT Job* peak_fma(int operations, int, int, const double*, const double*) { return new Fma(operations); }
EXPORT Job* peak_read(int values, int, int, const double*, const double*) { return new Read(values); }
EXPORT void job_run(Job* job, double* answers) { job->run(answers); }
EXPORT void job_free(Job* job) { delete job; }
