// Rank-revealing least squares on Eigen and on OpenBLAS. Both get column-major input and scratch made ahead of time.
#include <Eigen/Dense>
#include <vector>
#include "job.h"
using namespace Eigen;

extern "C" void dgelsy_(const int* m, const int* n, const int* nrhs, double* a, const int* lda, double* b, const int* ldb, int* jpvt,
                        const double* rcond, int* rank, double* work, const int* lwork, int* info);

template <int M, int N> struct Problems : Job {
  const int rows, columns;
  std::vector<Matrix<double, M, N>> a;
  std::vector<Matrix<double, M, 1>> b;

  Problems(int rows, int columns, int count, const double* matrices, const double* sides) : rows(rows), columns(columns) {
    for (size_t i = 0; i < size_t(count); i++) {
      a.push_back(Map<const Matrix<double, Dynamic, Dynamic, RowMajor>>(matrices + i * rows * columns, rows, columns));
      b.push_back(Map<const VectorXd>(sides + i * rows, rows));
    }
  }
};

template <int M, int N> struct Pivoted : Problems<M, N> {
  using Problems<M, N>::Problems;
  ColPivHouseholderQR<Matrix<double, M, N>> qr{this->rows, this->columns};

  void run(double* answers) override {
    for (size_t i = 0; i < this->a.size(); i++, answers += this->columns)
      Map<Matrix<double, N, 1>>(answers, this->columns) = qr.compute(this->a[i]).solve(this->b[i]);
  }
};

struct Gelsy : Problems<Dynamic, Dynamic> {
  using Problems::Problems;
  MatrixXd matrix{rows, columns};
  VectorXd side{rows}, work{256 * (columns + 1)};
  VectorXi pivots{columns};

  void run(double* answers) override {
    const int one = 1, length = int(work.size());
    const double tolerance = 1e-14;
    for (size_t i = 0; i < a.size(); i++, answers += columns) {
      // dgelsy overwrites its input, and the others do not.
      matrix = a[i];
      side = b[i];
      pivots.setZero();
      int rank, info;
      dgelsy_(&rows, &columns, &one, matrix.data(), &rows, side.data(), &rows, pivots.data(), &tolerance, &rank, work.data(), &length, &info);
      Map<VectorXd>(answers, columns) = side.head(columns);
    }
  }
};

EXPORT Job* qr_dynamic(int rows, int columns, int count, const double* a, const double* b) { return new Pivoted<Dynamic, Dynamic>(rows, columns, count, a, b); }

EXPORT Job* qr_fixed(int rows, int columns, int count, const double* a, const double* b) {
  if (rows == 18 && columns == 5) return new Pivoted<18, 5>(rows, columns, count, a, b);
  if (rows == 38 && columns == 8) return new Pivoted<38, 8>(rows, columns, count, a, b);
  return nullptr;
}

EXPORT Job* gelsy(int rows, int columns, int count, const double* a, const double* b) { return new Gelsy(rows, columns, count, a, b); }
