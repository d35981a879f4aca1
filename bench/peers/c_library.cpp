// Not a peer: our own C library, called in a loop from C++, on a 10 x 10 game with 5 features.
#include <dlfcn.h>
#include <string>
#include <vector>
#include "../../src/BlindIgt.Fast.Native/blindigt.h"
#include "job.h"

#define FIND(name) reinterpret_cast<decltype(&name)>(dlsym(library, #name))

class Calls : public Job {
  enum Kind { Observe, Nls, Mle, Solve };
  static constexpr int32_t actions = 10, features = 5;
  void* const library;
  const int kind, calls;
  const std::vector<double> payoffs;
  blindigt_game* game;
  blindigt_counts* counts;
  blindigt_solver* solver;
  blindigt_estimator* estimator;
  const decltype(&blindigt_counts_observe) observe = FIND(blindigt_counts_observe);
  const decltype(&blindigt_fit) fit = FIND(blindigt_fit);
  const decltype(&blindigt_solve) solve = FIND(blindigt_solve);

public:
  Calls(void* library, int kind, int calls, const double* values, const double* totals)
      : library(library), kind(kind), calls(calls), payoffs(totals + 2 * actions, totals + 2 * actions + actions * actions) {
    const blindigt_shape shape = {&actions, &actions, 1};
    const blindigt_options options = {kind == Nls ? BLINDIGT_NLS : BLINDIGT_MLE};
    FIND(blindigt_game_create)(&shape, features, values, actions * actions * features, nullptr, 0, &game);
    FIND(blindigt_counts_create)(game, &counts);
    FIND(blindigt_counts_add)(counts, totals, actions, totals + actions, actions);
    FIND(blindigt_solver_create)(game, &solver);
    FIND(blindigt_estimator_create)(game, &options, &estimator);
  }

  ~Calls() override {
    for (void* handle : std::initializer_list<void*>{game, counts, solver, estimator}) FIND(blindigt_free)(handle);
  }

  void run(double* answer) override {
    double theta[features], row[actions], col[actions];
    blindigt_summary summary;
    blindigt_status status;
    for (int i = 0; i < calls; i++) {
      if (kind == Observe) {
        *answer = observe(counts, 0, 1, 2, 1) == BLINDIGT_OK;
      } else if (kind == Solve) {
        solve(solver, payoffs.data(), payoffs.size(), 4, 4, row, actions, col, actions, nullptr, 0, &status);
        *answer = row[0];
      } else {
        fit(estimator, counts, theta, features, &summary);
        *answer = summary.temperature;
      }
    }
  }
};

// The second array has both players' counts, and then the payoffs to solve.
EXPORT Job* c_library(int kind, int calls, int vectorBits, const double* features, const double* totals) {
  const std::string path = std::string("artifacts/c/libblindigt-") + (vectorBits == 512 ? "avx512" : "avx2") + ".so";
  void* library = dlopen(path.c_str(), RTLD_NOW);
  return library ? new Calls(library, kind, calls, features, totals) : nullptr;
}
