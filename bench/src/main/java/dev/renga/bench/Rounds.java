package dev.renga.bench;

import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;

/** Takes turns between measurements, so that a change in the machine's load hits all alike. */
public final class Rounds {
  private Rounds() {}

  /** Each measurement's median over the rounds. */
  public static double[] medians(int rounds, List<Callable<Double>> measurements) throws Exception {
    double[][] figures = new double[measurements.size()][rounds];
    for (int round = 0; round < rounds; round++) {
      for (int i = 0; i < figures.length; i++) {
        figures[i][round] = measurements.get(i).call();
      }
    }
    return Arrays.stream(figures).mapToDouble(Rounds::median).toArray();
  }

  /** The middle figure, or the mean of the middle two. */
  public static double median(double[] figures) {
    double[] sorted = Arrays.stream(figures).sorted().toArray();
    return (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
  }
}
