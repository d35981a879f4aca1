// The paper's estimator as a careful C++ user would write it on Eigen: counts in, theta and tau out.
// It has no input checks, no smoothing and no rank detection, and its feature differences are made ahead of time.
#include <Eigen/Dense>
#include <vector>
#include "job.h"
using namespace Eigen;

template <int M, int D> class Nls : public Job {
  static constexpr int Others = M == Dynamic ? Dynamic : M - 1, Rows = M == Dynamic ? Dynamic : 2 * Others, Flat = M == Dynamic ? Dynamic : Others * D;
  using Strategy = Matrix<double, M, 1>;
  using Part = Map<Matrix<double, Others, 1>>;
  const int m, d;
  Matrix<double, Flat, M> rowDiff, colDiff;
  std::vector<Strategy> counts;
  Strategy mu, nu;
  Matrix<double, Flat, 1> top, bottom;
  Matrix<double, Rows, D> X;
  Matrix<double, Rows, 1> y;
  Matrix<double, D, 1> beta;
  HouseholderQR<Matrix<double, Rows, D>> qr;

public:
  Nls(int m, int d, int samples, const double* features, const double* plays)
      : m(m), d(d), rowDiff((m - 1) * d, m), colDiff((m - 1) * d, m), mu(m), nu(m), top((m - 1) * d), bottom((m - 1) * d),
        X(2 * m - 2, d), y(2 * m - 2), beta(d), qr(2 * m - 2, d) {
    auto phi = [&](int a, int b, int k) { return features[(size_t(a) * m + b) * d + k]; };
    for (int other = 0; other < m; other++)
      for (int k = 0; k < d; k++)
        for (int own = 1; own < m; own++) {
          rowDiff(k * (m - 1) + own - 1, other) = phi(own, other, k) - phi(0, other, k);
          colDiff(k * (m - 1) + own - 1, other) = phi(other, 0, k) - phi(other, own, k);
        }
    for (int i = 0; i < 2 * samples; i++) counts.push_back(Map<const VectorXd>(plays + size_t(i) * m, m));
  }

  void run(double* answers) override {
    for (size_t i = 0; i < counts.size(); i += 2, answers += d + 1) {
      mu = counts[i] / counts[i].sum();
      nu = counts[i + 1] / counts[i + 1].sum();
      top.noalias() = rowDiff * nu;
      bottom.noalias() = colDiff * mu;
      Block<decltype(X), Others, D>(X, 0, 0, m - 1, d) = Map<Matrix<double, Others, D>>(top.data(), m - 1, d);
      Block<decltype(X), Others, D>(X, m - 1, 0, m - 1, d) = Map<Matrix<double, Others, D>>(bottom.data(), m - 1, d);
      Part(y.data(), m - 1) = (Part(mu.data() + 1, m - 1) / mu[0]).array().log();
      Part(y.data() + m - 1, m - 1) = (Part(nu.data() + 1, m - 1) / nu[0]).array().log();
      beta = qr.compute(X).solve(y);
      answers[d] = 1 / beta.norm();
      Map<Matrix<double, D, 1>>(answers, d) = beta * answers[d];
    }
  }
};

EXPORT Job* nls_dynamic(int m, int d, int samples, const double* features, const double* plays) {
  return new Nls<Dynamic, Dynamic>(m, d, samples, features, plays);
}

EXPORT Job* nls_fixed(int m, int d, int samples, const double* features, const double* plays) {
  if (m == 10 && d == 5) return new Nls<10, 5>(m, d, samples, features, plays);
  if (m == 20 && d == 8) return new Nls<20, 8>(m, d, samples, features, plays);
  return nullptr;
}
