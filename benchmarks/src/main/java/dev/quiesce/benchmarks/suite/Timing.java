package dev.quiesce.benchmarks.suite;

import java.time.Duration;

/** How long one row is measured. */
public record Timing(int forks, int warmups, int warmupMillis, int iterations, int millis) {
    /** A guess at what starting and ending a JVM costs, for estimates alone. */
    private static final int FORK_MILLIS = 950;

    /** A guess at what it costs to start and stop several spinning threads together. */
    private static final int RENDEZVOUS_MILLIS = 20;

    /** With warm-up iterations as long as the measured ones. */
    public Timing(int forks, int warmups, int iterations, int millis) {
        this(forks, warmups, millis, iterations, millis);
    }

    Timing stretched(int factor, int warmupFactor) {
        return new Timing(forks, warmups, warmupMillis * factor * warmupFactor, iterations, millis * factor);
    }

    Duration estimate(int threads) {
        long rendezvous = threads > 1 ? RENDEZVOUS_MILLIS : 0;
        long fork = FORK_MILLIS + warmups * (warmupMillis + rendezvous) + iterations * (millis + rendezvous);
        return Duration.ofMillis(Math.max(forks, 1) * fork);
    }

    String describe() {
        return "%d %s per row, %d warm-up %sand %d measured iterations of %d ms"
                .formatted(
                        forks,
                        forks == 1 ? "JVM" : "JVMs",
                        warmups,
                        warmupMillis == millis ? "" : "iterations of " + warmupMillis + " ms ",
                        iterations,
                        millis);
    }
}
