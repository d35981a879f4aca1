// Two simulated players take penalty kicks, and grow noisier half way. An observer refits after every kick.
//   g++ -std=c++17 -O2 simulator.cpp -I artifacts/c -L artifacts/c -lblindigt -Wl,-rpath,"$PWD/artifacts/c"
#include <array>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <random>

#include "blindigt.h"

template <class T> using Owned = std::unique_ptr<T, blindigt_error (*)(void*)>;

static void check(blindigt_error error) {
  if (error != BLINDIGT_OK) {
    std::fprintf(stderr, "%s\n", blindigt_last_error());
    std::exit(1);
  }
}

// Calls a function that makes a handle, and frees the handle when it goes out of scope.
template <class T, class Create, class... Arguments> static Owned<T> make(Create create, Arguments... arguments) {
  T* handle;
  check(create(arguments..., &handle));
  return {handle, blindigt_free};
}

int main() {
  // The kicker's chance of scoring, for left, centre and right against the keeper's.
  const std::array<double, 9> payoffs = {0.53, 0.85, 0.87, 0.80, 0.25, 0.59, 0.97, 0.94, 0.54};
  const int32_t actions = 3;
  const blindigt_shape shape = {&actions, &actions, 1};

  auto game = make<blindigt_game>(blindigt_game_create, &shape, 1, payoffs.data(), payoffs.size(), nullptr, 0);
  auto solver = make<blindigt_solver>(blindigt_solver_create, game.get());
  auto counts = make<blindigt_counts>(blindigt_counts_create, game.get());
  auto estimator = make<blindigt_estimator>(blindigt_estimator_create, game.get(), nullptr);

  std::mt19937_64 random(1);
  for (double temperature : {0.1, 0.2}) {
    std::array<double, 3> row, col;
    blindigt_status status;
    check(blindigt_solve(solver.get(), payoffs.data(), payoffs.size(), temperature, temperature, row.data(), row.size(),
                         col.data(), col.size(), nullptr, 0, &status));
    std::discrete_distribution<int32_t> kick(row.begin(), row.end()), dive(col.begin(), col.end());

    double theta;
    blindigt_summary fit;
    for (int play = 0; play < 50000; play++) {
      check(blindigt_counts_decay(counts.get(), 0.9999));
      check(blindigt_counts_observe(counts.get(), 0, kick(random), dive(random), 1));
      check(blindigt_refit(estimator.get(), counts.get(), &theta, 1, &fit));
    }
    const bool ok = status == BLINDIGT_STATUS_OK && fit.status == BLINDIGT_STATUS_OK;
    std::printf("true tau %.1f, left %.9f, fitted %.3f (%s)\n", temperature, row[0], fit.temperature, ok ? "ok" : "not ok");
  }
}
