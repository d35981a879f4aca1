// The logit equilibrium of a large square game by dense Newton steps on OpenBLAS: dsyrk forms the Schur complement and
// dpotrf factors it. The temperature is lowered in stages, with rough steps on the way and exact ones at the end.
#include <Eigen/Dense>
#include <cblas.h>
#include "job.h"
using namespace Eigen;

extern "C" {
void dpotrf_(const char* part, const int* size, double* matrix, const int* stride, int* fault);
void dpotrs_(const char* part, const int* size, const int* sides, const double* factor, const int* stride, double* side,
             const int* sideStride, int* fault);
}

class DenseQre : public Job {
  const int n;
  const double growth;
  MatrixXd payoffs, scaled, schur;
  VectorXd rowLogs, colLogs, rows, cols;

  static void normalise(VectorXd& logs, VectorXd& chances) {
    logs.array() -= logs.maxCoeff();
    chances = logs.array().exp();
    logs.array() -= std::log(chances.sum());
    chances /= chances.sum();
  }

  static VectorXd centred(const VectorXd& values, const VectorXd& chances) { return values.array() - values.dot(chances); }

  // Returns the root mean square of the whole step.
  double step(double lambda) {
    const VectorXd gains = lambda * (payoffs * cols), losses = lambda * (payoffs.transpose() * rows);
    const VectorXd rowMiss = centred(gains - rowLogs, rows), colMiss = centred(-losses - colLogs, cols);
    const VectorXd rowRoots = rows.cwiseSqrt(), colRoots = cols.cwiseSqrt(), rowLevels = centred(gains, rows);
    for (int b = 0; b < n; b++)
      scaled.col(b) = (lambda * payoffs.col(b).array() - rowLevels.array() - losses[b]) * rowRoots.array() * colRoots[b];
    schur.setIdentity();
    cblas_dsyrk(CblasColMajor, CblasLower, CblasTrans, n, n, 1, scaled.data(), n, 1, schur.data(), n);
    VectorXd side = colRoots.cwiseProduct(colMiss) - scaled.transpose() * rowRoots.cwiseProduct(rowMiss);
    int fault, one = 1;
    dpotrf_("L", &n, schur.data(), &n, &fault);
    dpotrs_("L", &n, &one, schur.data(), &n, side.data(), &n, &fault);
    const VectorXd rowMove = centred(rowMiss + lambda * (payoffs * colRoots.cwiseProduct(side)), rows);
    const VectorXd colMove = centred(colMiss - lambda * (payoffs.transpose() * rows.cwiseProduct(rowMove)), cols);
    const double size = std::sqrt(rows.dot(rowMove.cwiseAbs2()) + cols.dot(colMove.cwiseAbs2()));
    const double share = std::min(1.0, 1.5 / size);
    rowLogs += share * rowMove;
    colLogs += share * colMove;
    normalise(rowLogs, rows);
    normalise(colLogs, cols);
    return size;
  }

public:
  DenseQre(int n, int growth, const double* values, const double* temperature)
      : n(n), growth(growth), payoffs(Map<const MatrixXd>(values, n, n).transpose() / *temperature), scaled(n, n), schur(n, n) {}

  // The answer is the row player's strategy and then the column player's.
  void run(double* answers) override {
    rowLogs = colLogs = VectorXd::Zero(n);
    normalise(rowLogs, rows);
    normalise(colLogs, cols);
    for (double lambda = growth * 12 / (payoffs.maxCoeff() - payoffs.minCoeff()); lambda < 1; lambda *= growth)
      for (int steps = 0; steps < 50 && step(lambda) > 1; steps++) {}
    for (int steps = 0; steps < 50 && step(1) > 1e-6; steps++) {}
    Map<VectorXd>(answers, n) = rows;
    Map<VectorXd>(answers + n, n) = cols;
  }
};

// The benchmark tries several growths of lambda from stage to stage, and keeps the fastest that gives the answer.
EXPORT Job* qre_dense(int actions, int growth, int, const double* payoffs, const double* temperature) {
  return new DenseQre(actions, growth, payoffs, temperature);
}
