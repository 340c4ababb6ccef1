package dev.quiesce.benchmarks.suite;

import dev.quiesce.benchmarks.results.Metric;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import org.openjdk.jmh.util.ListStatistics;

/**
 * Carries a benchmark's secondary figures out of the measured JVM. Any thread may call. What is recorded during
 * warm-up is dropped, and of the rest each metric reports its {@link Metric#percentile}.
 */
public final class Gauges {
    static final Metric SCORE = new Metric("gaugedScore", "score", "", 50);

    /** Short enough to see a backlog near its peak, and long enough to take well under 1% of a core. */
    private static final long POLL_NANOS = TimeUnit.MILLISECONDS.toNanos(3);

    private static final Map<Metric, ListStatistics> VALUES = new HashMap<>();

    private static final Map<Metric, Double> LATEST = new HashMap<>();

    private Gauges() {}

    /** Gives the score of the iteration that is ending, in a scenario that is {@link Scenario#scoredByGauge}. */
    public static synchronized void score(double value) {
        LATEST.put(SCORE, value);
    }

    /** Adds one value to each of {@code metrics}. It takes a lock, so keep it off a fast path. */
    public static synchronized void record(double value, Metric... metrics) {
        for (Metric metric : metrics) {
            VALUES.computeIfAbsent(metric, unused -> new ListStatistics()).addValue(value);
        }
    }

    /** Records {@code gauge} every few milliseconds, until the thread that is returned is closed. */
    public static Background watch(Metric metric, LongSupplier gauge) {
        return watch(gauge, metric);
    }

    /** As {@link #watch(Metric, LongSupplier)}, for several figures of one gauge. */
    public static Background watch(LongSupplier gauge, Metric... metrics) {
        return Background.every(Duration.ofNanos(POLL_NANOS), () -> record((double) gauge.getAsLong(), metrics));
    }

    /** Collects garbage, and returns what is left on the Java heap. */
    public static long liveHeapBytes() {
        System.gc();
        return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
    }

    static synchronized Map<Metric, Double> figures() {
        Map<Metric, Double> figures = new HashMap<>(LATEST);
        LATEST.clear();
        VALUES.forEach((metric, values) -> figures.put(
                metric,
                metric.percentile() == Metric.MEAN ? values.getMean() : values.getPercentile(metric.percentile())));
        return figures;
    }

    static synchronized void clear() {
        VALUES.clear();
    }
}
