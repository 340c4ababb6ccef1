package dev.quiesce.benchmarks.offheap;

import static dev.quiesce.benchmarks.offheap.ByteMapBenchmark.VALUE;

import dev.quiesce.benchmarks.results.Metric;
import dev.quiesce.benchmarks.suite.Gauges;
import java.util.SplittableRandom;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.infra.ThreadParams;

/** Threads look up Zipf-distributed keys in a full cache, and put each that they miss. */
@State(Scope.Benchmark)
public class ByteCacheBenchmark {
    static final Metric MISSED = new Metric("missed", "missed", "%", 50);

    /** The capacity allows this for each of {@link #size} entries: a key, a value and 24 bytes. */
    static final int ENTRY_BYTES = 288;

    private static final int KEYS_AN_ENTRY = 10;

    /** The usual skew of key-value benchmarks. */
    private static final double SKEW = 0.99;

    /** A strategy, or the name of a peer. */
    @Param("rcu")
    public String subject;

    @Param("1024")
    public int size;

    private Contest contest;

    @Setup
    public void start() {
        contest = new Contest(subject, (long) ENTRY_BYTES * size, size, true);
        try (Contest.Player filler = contest.join()) {
            for (int key : trace(-1, 6 * size)) {
                lookUp(filler.next(), key);
            }
        }
    }

    /** Draws by inverting the integral of the density, which is close enough to its sum. */
    private int[] trace(long seed, int length) {
        double top = Math.pow((double) KEYS_AN_ENTRY * size + 0.5, 1 - SKEW);
        double bottom = Math.pow(0.5, 1 - SKEW);
        return new SplittableRandom(seed)
                .doubles(length, bottom, top)
                .mapToInt(draw -> (int) Math.round(Math.pow(draw, 1 / (1 - SKEW))))
                .toArray();
    }

    private static boolean lookUp(ByteMap map, int key) {
        boolean hit = map.read(key) != ByteMap.ABSENT;
        if (!hit) {
            map.write(key, VALUE);
        }
        return hit;
    }

    @TearDown
    public void stop() {
        contest.close();
    }

    @Benchmark
    public void operate(Caller caller) {
        caller.place = caller.place + 1 == caller.keys.length ? 0 : caller.place + 1;
        caller.lookups++;
        caller.misses += lookUp(caller.player.next(), caller.keys[caller.place]) ? 0 : 1;
    }

    /** A measured thread. Its keys are drawn beforehand, and are too many for the cache to remember when they repeat. */
    @State(Scope.Thread)
    public static class Caller {
        private Contest.Player player;
        private int[] keys;
        private int place;
        private long lookups;
        private long misses;

        @Setup
        public void draw(ByteCacheBenchmark shared, ThreadParams thread) {
            keys = shared.trace(thread.getThreadIndex(), Math.max(1 << 20, 12 * shared.size));
        }

        @Setup(Level.Iteration)
        public void join(ByteCacheBenchmark shared) {
            player = shared.contest.join();
            lookups = 0;
            misses = 0;
        }

        @TearDown(Level.Iteration)
        public void leave() {
            player.close();
            Gauges.record(100.0 * misses / Math.max(1, lookups), MISSED);
        }
    }
}
