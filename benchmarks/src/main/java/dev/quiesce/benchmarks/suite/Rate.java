package dev.quiesce.benchmarks.suite;

import dev.quiesce.benchmarks.results.Metric;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/** Counts what a helper thread gets done, which shows when a subject scores well by starving it. */
public final class Rate {
    public static final Metric UPDATES = new Metric("updates", "updates", "1/s", 50);
    public static final Metric READS = new Metric("reads", "reader's reads", "1/ms", 50);

    private final AtomicLong count = new AtomicLong();
    private long since = System.nanoTime();

    /** Counts {@code done} more. Any thread may call. */
    public void add(int done) {
        count.addAndGet(done);
    }

    /** Records the count per {@code unit} since the last call. */
    public void record(Metric metric, TimeUnit unit) {
        long now = System.nanoTime();
        Gauges.record(Math.rint((double) count.getAndSet(0) * unit.toNanos(1) / (now - since)), metric);
        since = now;
    }
}
