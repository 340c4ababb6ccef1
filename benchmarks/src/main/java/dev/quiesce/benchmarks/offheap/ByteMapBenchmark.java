package dev.quiesce.benchmarks.offheap;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.benchmarks.results.Metric;
import dev.quiesce.benchmarks.suite.Background;
import dev.quiesce.benchmarks.suite.Gauges;
import dev.quiesce.collections.OffHeapMap;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** Threads read and replace the values of a map that never fills, at random and in a set proportion. */
@State(Scope.Benchmark)
public class ByteMapBenchmark {
    /** An endless stall would measure only how soon the map fills. */
    static final Duration STALL = Duration.ofMillis(50);

    static final byte[] VALUE = new byte[256];

    /** A strategy, or the name of a peer. */
    @Param("rcu")
    public String subject;

    @Param("off-heap-map")
    public String structure;

    /** The percentage of operations that read. */
    @Param("100")
    public int reads;

    /** The number of keys. */
    @Param("1024")
    public int size;

    @Param("false")
    public boolean stalled;

    private final List<Background> helpers = new ArrayList<>();
    private Contest contest;

    @Setup
    public void start() {
        if (!structure.equals("off-heap-map")) {
            throw new IllegalArgumentException("structure must be off-heap-map, but was " + structure);
        }
        contest = new Contest(subject, Math.max(1L << 30, 1024L * size), size, false);
        for (int key = 0; key < size; key++) {
            contest.map.write(key, VALUE);
        }
        ReclamationDomain domain = contest.domain;
        OffHeapMap ours = contest.ours;
        if (domain != null && ours != null) {
            helpers.add(Gauges.watch(Metric.PEAK_GARBAGE, () -> garbageEntries(ours.stats())));
            if (stalled) {
                helpers.add(Background.start(running -> stallRepeatedly(domain, ours, running)));
            }
        }
    }

    /** The domain's count would be of batches, and would leave out what the map has yet to retire. */
    private static long garbageEntries(OffHeapMap.Stats stats) {
        return stats.pendingBytes() * stats.entries() / stats.usedBytes();
    }

    private static void stallRepeatedly(ReclamationDomain domain, OffHeapMap map, BooleanSupplier running) {
        while (running.getAsBoolean()) {
            try (Guard guard = domain.lease()) {
                var unused = map.get(guard, new byte[Long.BYTES]);
                LockSupport.parkNanos(STALL.toNanos());
            }
        }
    }

    @TearDown
    public void stop() {
        helpers.forEach(Background::close);
        contest.close();
    }

    @Benchmark
    public long operate(Caller caller) {
        long random = ThreadLocalRandom.current().nextLong();
        long key = ((random >>> Integer.SIZE) * size) >>> Integer.SIZE;
        ByteMap map = caller.player.next();
        if (((random & 0xFFFF) * 100) >>> Short.SIZE >= reads) {
            map.write(key, VALUE);
            return key;
        }
        long found = map.read(key);
        if (found == ByteMap.ABSENT) {
            throw new IllegalStateException(subject + " has lost a key");
        }
        return found;
    }

    /** A measured thread. It is a QSBR reader only during an iteration, so that it holds up nobody between them. */
    @State(Scope.Thread)
    public static class Caller {
        private Contest.Player player;

        @Setup(Level.Iteration)
        public void join(ByteMapBenchmark shared) {
            player = shared.contest.join();
        }

        @TearDown(Level.Iteration)
        public void leave() {
            player.close();
        }
    }
}
