// Maximum likelihood as a careful C++ user would write it on Eigen: Fisher scoring from a regression's start, with each
// state's equilibrium found by warm-started Newton steps. Sizes are fixed at compile time, small systems are inverted in
// closed form, and strategies are kept between evaluations. It has one start, no checks and no rank detection.
#include <Eigen/Dense>
#include <vector>
#include "job.h"
using namespace Eigen;

template <int M, int D> class Mle : public Job {
  using Strategy = Matrix<double, M, 1>;
  using Square = Matrix<double, M, M>;
  using Beta = Matrix<double, D, 1>;
  using Slopes = Matrix<double, M, D>;

  struct Player {
    Strategy counts, logs, chances;

    void normalise() {
      logs.array() -= logs.maxCoeff();
      chances = logs.array().exp();
      const double total = chances.sum();
      logs.array() -= std::log(total);
      chances /= total;
    }
  };

  struct State {
    Matrix<double, M * M, D> features;
    Player row, col;
  };

  // Eigen inverts up to 4 x 4 by cofactors, which beats its pivoted LU there.
  struct Solver {
    std::conditional_t<(M <= 4), Square, PartialPivLU<Square>> factor;

    void compute(const Square& matrix) {
      if constexpr (M <= 4) factor = matrix.inverse();
      else factor.compute(matrix);
    }

    template <class T> T solve(const T& side) const {
      if constexpr (M <= 4) return factor.lazyProduct(side);
      else return factor.solve(side);
    }
  };

  std::vector<std::vector<State>> cases;
  Beta score;
  Matrix<double, D, D> information;

  static void push(const State& state, Slopes& onRows, Slopes& onCols) {
    for (int k = 0; k < D; k++) {
      const Map<const Square> feature(state.features.col(k).data());
      onRows.col(k).noalias() = feature.lazyProduct(state.col.chances);
      onCols.col(k).noalias() = -feature.transpose().lazyProduct(state.row.chances);
    }
  }

  void add(Slopes& slopes, const Strategy& chances, const Strategy& residuals, double plays) {
    slopes.rowwise() -= (chances.transpose() * slopes).eval();
    score.noalias() += slopes.transpose().lazyProduct(residuals);
    information.noalias() += slopes.transpose().lazyProduct(((plays * chances).asDiagonal() * slopes).eval());
  }

  double addPlays(Slopes& slopes, const Player& player) {
    const double plays = player.counts.sum();
    add(slopes, player.chances, player.counts - plays * player.chances, plays);
    return player.counts.dot(player.logs);
  }

  double addState(State& state, const Beta& beta) {
    Square payoffs, rowSlopes, colSlopes;
    Solver solver;
    Player &row = state.row, &col = state.col;
    Map<Matrix<double, M * M, 1>>(payoffs.data()).noalias() = state.features * beta;
    for (int steps = 0; steps < 100; steps++) {
      const Strategy gains = payoffs.lazyProduct(col.chances), losses = payoffs.transpose().lazyProduct(row.chances);
      rowSlopes = (payoffs.colwise() - gains) * col.chances.asDiagonal();
      colSlopes = (payoffs.transpose().colwise() - losses) * row.chances.asDiagonal();
      solver.compute(Square::Identity() + rowSlopes.lazyProduct(colSlopes));
      const Strategy colMiss = -losses - col.logs;
      const Strategy rowMove = solver.solve(Strategy(gains - row.logs + rowSlopes.lazyProduct(colMiss)));
      const Strategy colMove = colMiss - colSlopes.lazyProduct(rowMove);
      const double size = std::max(rowMove.maxCoeff() - rowMove.minCoeff(), colMove.maxCoeff() - colMove.minCoeff());
      const double share = std::min(1.0, 2 / size);
      row.logs += share * rowMove;
      col.logs += share * colMove;
      row.normalise();
      col.normalise();
      if (size < 1e-5) break;
    }
    Slopes onRows, onCols;
    push(state, onRows, onCols);
    onRows = solver.solve(Slopes(onRows + rowSlopes.lazyProduct(onCols)));
    onCols -= colSlopes.lazyProduct(onRows);
    return addPlays(onRows, row) + addPlays(onCols, col);
  }

  double evaluate(std::vector<State>& states, const Beta& beta) {
    double value = 0;
    score.setZero();
    information.setZero();
    for (State& state : states) value += addState(state, beta);
    return value;
  }

  Beta regress(std::vector<State>& states) {
    score.setZero();
    information.setZero();
    for (State& state : states) {
      for (Player* player : {&state.row, &state.col}) {
        player->chances = (player->counts.array() + 0.5) / (player->counts.sum() + 0.5 * M);
        player->logs = player->chances.array().log();
      }
      Slopes onRows, onCols;
      push(state, onRows, onCols);
      add(onRows, state.row.chances, state.row.chances.cwiseProduct(state.row.logs), 1);
      add(onCols, state.col.chances, state.col.chances.cwiseProduct(state.col.logs), 1);
    }
    return information.llt().solve(score);
  }

  double fit(std::vector<State>& states) {
    Beta beta = regress(states);
    double value = evaluate(states, beta);
    for (int steps = 0; steps < 200; steps++) {
      Beta step = information.llt().solve(score);
      if (step.dot(score) < 1e-9) break;
      double trial = evaluate(states, beta + step);
      for (int halvings = 0; !(trial > value - 1e-7) && halvings < 30; halvings++) {
        step /= 2;
        trial = evaluate(states, beta + step);
      }
      beta += step;
      value = trial;
    }
    return value;
  }

public:
  Mle(int states, int count, const double* features, const double* plays) : cases(count, std::vector<State>(states)) {
    for (std::vector<State>& own : cases)
      for (State& state : own) {
        for (int a = 0; a < M; a++)
          for (int b = 0; b < M; b++)
            for (int k = 0; k < D; k++) state.features(b * M + a, k) = *features++;
        for (double& n : state.row.counts) n = *plays++;
        for (double& n : state.col.counts) n = *plays++;
      }
  }

  // Each answer is a log-likelihood.
  void run(double* answers) override {
    for (std::vector<State>& states : cases) *answers++ = fit(states);
  }
};

// The features are 5 at 10 actions, 4 at 3, and 2 at 2.
EXPORT Job* mle_fixed(int actions, int states, int count, const double* features, const double* plays) {
  if (actions == 10) return new Mle<10, 5>(states, count, features, plays);
  if (actions == 3) return new Mle<3, 4>(states, count, features, plays);
  if (actions == 2) return new Mle<2, 2>(states, count, features, plays);
  return nullptr;
}
