package dev.quiesce.benchmarks.results;

import static java.util.Objects.requireNonNull;

/**
 * A secondary figure of a row. Where it decides a target or advice, less is better.
 *
 * @param name the key in saved results
 * @param percentile which of the values recorded during measurement is reported: 50 for the median, 100 for the peak,
 *     or {@link #MEAN}
 */
public record Metric(String name, String label, String unit, double percentile) {
    /** In place of a percentile. */
    public static final double MEAN = -1;

    /** Heap bytes allocated per operation, by all threads. Declaring it is enough: JMH measures it. */
    public static final Metric ALLOCATED = new Metric("allocated", "allocated", "B/op", 50);

    /** The most objects that awaited disposal at once. The report plots throughput against it. */
    public static final Metric PEAK_GARBAGE = new Metric("peakGarbage", "peak garbage", "objects", 100);

    /** The objects that awaited disposal, on average over time. */
    public static final Metric MEAN_GARBAGE = new Metric("meanGarbage", "mean garbage", "objects", MEAN);

    /** The 99th percentile of an operation's time, in the median iteration and thread. */
    public static final Metric P99 = new Metric("latencyP99", "p99 latency", "ns", 50);

    public Metric {
        requireNonNull(name, "a metric has no name");
        requireNonNull(label, "a metric has no label");
        requireNonNull(unit, "a metric has no unit");
    }

    /** Returns the heading of this metric's column. */
    public String heading() {
        return label + " (" + unit + ")";
    }
}
