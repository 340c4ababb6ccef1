package dev.quiesce.benchmarks.offheap;

import dev.quiesce.benchmarks.suite.Gauges;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;

/** Fills a cache with values of one size and then of another, and sees how much of its capacity holds no data. */
@State(Scope.Benchmark)
public class SizeShiftBenchmark {
    private static final int CAPACITY = 32 << 20;
    private static final int LATER_BYTES = 1024;

    /** A strategy, or the name of a peer. */
    @Param("rcu")
    public String subject;

    /** The length of the earlier values. */
    @Param("100")
    public int before;

    @Benchmark
    public void shift() {
        try (Contest contest = new Contest(subject, CAPACITY, CAPACITY / LATER_BYTES, true)) {
            long next = write(contest.map, 0, new byte[before], 2);
            long unused = write(contest.map, next, new byte[LATER_BYTES], 3);
            Gauges.score(100 - 100.0 * contest.map.size() * (Long.BYTES + LATER_BYTES) / CAPACITY);
        }
    }

    /** Writes so many times the capacity under new keys, and returns the next key. */
    private static long write(ByteMap map, long first, byte[] value, int times) {
        long end = first + (long) times * CAPACITY / (value.length + 32);
        for (long key = first; key < end; key++) {
            map.write(key, value);
        }
        return end;
    }
}
