package dev.quiesce.benchmarks.suite;

import java.time.Duration;

/** How long one row is measured. */
public record Timing(int forks, int warmups, int iterations, int millis) {
    /** A guess at what starting and ending a JVM costs, for estimates alone. */
    private static final int FORK_MILLIS = 950;

    Timing stretched(int factor, int warmupFactor) {
        return new Timing(forks, warmups * warmupFactor, iterations, millis * factor);
    }

    Duration estimate() {
        return Duration.ofMillis(Math.max(forks, 1) * (FORK_MILLIS + (long) (warmups + iterations) * millis));
    }

    String describe() {
        return "%d %s per row, %d warm-up and %d measured iterations of %d ms"
                .formatted(forks, forks == 1 ? "JVM" : "JVMs", warmups, iterations, millis);
    }
}
