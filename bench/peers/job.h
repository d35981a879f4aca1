// What the C# benchmarks load: each maker copies its inputs into the layout that suits it, outside the timing.
#pragma once
#define EXPORT extern "C" __attribute__((visibility("default")))

struct Job {
  virtual ~Job() = default;
  // One pass over all the inputs, with each one's answer after the last.
  virtual void run(double* answers) = 0;
};
