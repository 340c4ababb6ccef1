package dev.quiesce.benchmarks.containers;

import dev.quiesce.benchmarks.results.Metric;
import dev.quiesce.benchmarks.subjects.Participant;
import dev.quiesce.benchmarks.suite.Gauges;
import java.lang.ref.Reference;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** The hits, the misses and the size of a bounded cache. */
public class CacheBenchmark {
    static final int MAXIMUM_SIZE = 100;

    static final int HOT_KEYS = 64;
    static final int WEIGHED_ENTRIES = 20_000;
    static final Metric HEAP = new Metric("entryHeap", "heap", "B", 50);

    @Benchmark
    public int hit(Hot hot, Caller caller) {
        caller.tick();
        return hot.cache.applyAsInt(hot.keys[ThreadLocalRandom.current().nextInt() & (HOT_KEYS - 1)]);
    }

    @Benchmark
    public int hitOneKey(Hot hot, Caller caller) {
        caller.tick();
        return hot.cache.applyAsInt(hot.keys[0]);
    }

    @Benchmark
    public int miss(Cold cold, Caller caller) {
        caller.tick();
        return cold.cache.applyAsInt(ThreadLocalRandom.current().nextInt());
    }

    @Benchmark
    public void weigh(Contestant contestant, Caller caller) {
        long before = Gauges.liveHeapBytes();
        ToIntFunction<Integer> cache = Caches.create(contestant, Caches.Settings.ofSize(WEIGHED_ENTRIES));
        try {
            load(cache, WEIGHED_ENTRIES);
            double bytes = (double) (Gauges.liveHeapBytes() - before) / WEIGHED_ENTRIES;
            Gauges.score(bytes);
            Gauges.record(bytes, HEAP);
        } finally {
            Reference.reachabilityFence(cache);
        }
    }

    private static void load(ToIntFunction<Integer> cache, int keys) {
        if (IntStream.range(0, keys).map(cache::applyAsInt).sum() != keys) {
            throw new IllegalStateException("A value was closed under its reader");
        }
    }

    /** A cache that has every key. */
    @State(Scope.Benchmark)
    public static class Hot {
        /** While a cache is under half full, Caffeine does not trouble to record its hits. */
        @Param("100")
        public int maximumSize;

        /** "none", "write" or "access". */
        @Param("none")
        public String expiry;

        private final Integer[] keys = IntStream.range(0, HOT_KEYS).boxed().toArray(Integer[]::new);
        private ToIntFunction<Integer> cache;

        @Setup
        public void fill(Contestant contestant) {
            cache = Caches.create(contestant, new Caches.Settings(maximumSize, Integer.MAX_VALUE, expiry));
            try (Participant filler = contestant.domain == null ? null : new Participant(contestant.domain)) {
                load(cache, HOT_KEYS);
            }
        }
    }

    /** A cache that is never asked for the same key twice, or nearly so. */
    @State(Scope.Benchmark)
    public static class Cold {
        /** A number, or "none". */
        @Param("none")
        public String maximumOpen;

        private ToIntFunction<Integer> cache;

        @Setup
        public void create(Contestant contestant) {
            int cap = maximumOpen.equals("none") ? Integer.MAX_VALUE : Integer.parseInt(maximumOpen);
            cache = Caches.create(contestant, new Caches.Settings(MAXIMUM_SIZE, cap, "none"));
        }
    }
}
