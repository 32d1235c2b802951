package squirrel.agent.report;

import java.util.DoubleSummaryStatistics;
import java.util.function.DoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** One axis of a {@link Chart}. */
public record Axis(String title, boolean logarithmic, DoubleFunction<String> format) {
  private static final int TICKS = 5;

  public static Axis linear(String title, DoubleFunction<String> format) {
    return new Axis(title, false, format);
  }

  public static Axis log(String title, DoubleFunction<String> format) {
    return new Axis(title, true, format);
  }

  /** Round values that span these, from zero on a linear axis; at least two. */
  double[] ticks(DoubleSummaryStatistics values) {
    if (logarithmic) {
      int low = (int) Math.floor(Math.log10(values.getMin()));
      int decades = Math.max(1, (int) Math.ceil(Math.log10(values.getMax())) - low);
      int stride = (decades + TICKS) / (TICKS + 1);
      return IntStream.rangeClosed(0, (decades + stride - 1) / stride)
          .mapToDouble(i -> Math.pow(10, low + i * stride))
          .toArray();
    }
    double top = Math.max(TICKS, values.getMax());
    double power = Math.pow(10, Math.floor(Math.log10(top / TICKS)));
    double step =
        DoubleStream.of(1, 2, 5, 10)
            .map(m -> m * power)
            .filter(s -> s * TICKS >= top)
            .findFirst()
            .orElse(top);
    return IntStream.rangeClosed(0, (int) Math.ceil(top / step))
        .mapToDouble(i -> i * step)
        .toArray();
  }

  /** How far along the ticks a value lies, from 0 to 1. */
  double position(double value, double[] ticks) {
    double first = scaled(ticks[0]);
    return (scaled(value) - first) / (scaled(ticks[ticks.length - 1]) - first);
  }

  private double scaled(double value) {
    return logarithmic ? Math.log10(value) : value;
  }
}
