package dev.quiesce.benchmarks.containers;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.LoadingCache;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.benchmarks.results.Metric;
import dev.quiesce.benchmarks.suite.Gauges;
import dev.quiesce.cache.ResourceCache;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** Replays one list of keys through a cache, and counts the misses. */
@State(Scope.Benchmark)
public class CacheHitRatioBenchmark {
    static final int READS = 300_000;
    static final Metric BEHIND = new Metric("behindCaffeine", "behind Caffeine", "points", 50);

    private static final int KEYS_FOR_EACH_PLACE = 50;
    private static final double SKEW = 0.99;
    private static final int SHIFTS = 10;

    /** "zipf", "scan" or "shift". */
    @Param("zipf")
    public String pattern;

    @Param("1000")
    public int maximumSize;

    private int[] keys;
    private double caffeineMissed;

    @Setup
    public void makeKeys() {
        double[] cumulative = IntStream.rangeClosed(1, KEYS_FOR_EACH_PLACE * maximumSize)
                .mapToDouble(rank -> Math.pow(rank, -SKEW))
                .toArray();
        Arrays.parallelPrefix(cumulative, Double::sum);
        SplittableRandom random = new SplittableRandom(1);
        keys = new int[READS];
        for (int read = 0; read < READS; read++) {
            int found = Arrays.binarySearch(cumulative, random.nextDouble(cumulative[cumulative.length - 1]));
            keys[read] = keyOf(found < 0 ? ~found : found, read, cumulative.length);
        }
        caffeineMissed = missedByCaffeine();
    }

    private int keyOf(int rank, int read, int ranks) {
        return switch (pattern) {
            case "zipf" -> rank;
            case "scan" -> read / (2 * maximumSize) % 4 == 3 ? ranks + read : rank; // Each run is twice the cache.
            case "shift" -> rank + ranks * (read / (READS / SHIFTS));
            default -> throw new IllegalArgumentException("pattern must be zipf, scan or shift: " + pattern);
        };
    }

    @Benchmark
    public void replay(Contestant contestant) {
        double missed = contestant.domain == null ? missedByCaffeine() : missedByOurs(contestant.domain);
        Gauges.score(missed);
        Gauges.record(Math.max(0, missed - caffeineMissed), BEHIND);
    }

    private double missedByCaffeine() {
        LoadingCache<Integer, Integer> cache = Caffeine.newBuilder()
                .maximumSize(maximumSize)
                .executor(Runnable::run) // On another thread it would lag, and hold more than its size.
                .recordStats()
                .build(key -> key);
        for (int key : keys) {
            var unused = cache.get(key);
        }
        return 100 * cache.stats().missRate();
    }

    private double missedByOurs(ReclamationDomain domain) {
        try (ResourceCache<Integer, Integer> cache = ResourceCache.builder(domain, (Integer key) -> key, value -> {})
                .maximumSize(maximumSize)
                .recordStats()
                .build()) {
            for (int key : keys) {
                cache.read(key, value -> value);
            }
            return 100 * cache.stats().missRate();
        }
    }
}
