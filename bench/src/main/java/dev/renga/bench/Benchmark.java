package dev.renga.bench;

/** Renga beside a baseline, in one run. {@code Main} lists the benchmarks. */
public interface Benchmark {
  /** Measures, and reports through the bench. Throws if either side gave a wrong result. */
  void run(Bench bench) throws Exception;
}
