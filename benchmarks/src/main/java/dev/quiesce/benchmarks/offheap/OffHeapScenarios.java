package dev.quiesce.benchmarks.offheap;

import dev.quiesce.benchmarks.results.Metric;
import dev.quiesce.benchmarks.suite.Rival;
import dev.quiesce.benchmarks.suite.Scenario;
import dev.quiesce.benchmarks.suite.Subject;
import dev.quiesce.benchmarks.suite.Target;
import dev.quiesce.benchmarks.suite.ThreadCounts;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** The scenarios of {@code OffHeapMap}. None is in the default run. */
public final class OffHeapScenarios {
    private OffHeapScenarios() {}

    /** Returns them in the order of the report. */
    public static List<Scenario> all() {
        return List.of(map(), cache(), shift());
    }

    private static Scenario map() {
        return new Scenario("off-heap-map", "OffHeapMap", ByteMapBenchmark.class, "operate")
                .description("A read takes the first eight bytes of the 256-byte value of one of size 8-byte keys; a"
                        + " write replaces the value. The peers are off-heap too, and the floor is on the Java heap."
                        + " Garbage is counted in entries. A stalled reader holds one guard after another for "
                        + ByteMapBenchmark.STALL.toMillis() + " ms each; a peer has nothing that it could hold up.")
                .subjects(Subject.strategies())
                .subjects(Subject.peer("ehcache"), Subject.peer("ohc"), Subject.floor("ConcurrentHashMap"))
                .param("structure", "off-heap-map")
                .param("stalled", "false", "true")
                .param("size", "1024", "1048576")
                .param("reads", "100", "50", "0")
                .paramWhenFull("reads", "0", "50", "90", "100")
                .range("size", 1, 1 << 24)
                .range("reads", 0, 100)
                .throughputPer(TimeUnit.MICROSECONDS)
                .metrics(Metric.ALLOCATED, Metric.PEAK_GARBAGE)
                .stretch(5) // Beside two busy threads, the JIT needs nearly two seconds for a write.
                .threads(ThreadCounts.TWO)
                .targets(
                        undisturbed("100").speed(3, Rival.bestPeer()),
                        undisturbed("100").allocatesNothing(),
                        undisturbed("0").speed(1.3, Rival.bestPeer()));
    }

    private static Target undisturbed(String reads) {
        return Target.of("rcu", "hazptr").where("stalled", "false").where("reads", reads);
    }

    private static Scenario cache() {
        return new Scenario("off-heap-cache", "OffHeapMap as a full cache", ByteCacheBenchmark.class, "operate")
                .description(
                        "A lookup of one of ten times size keys, by Zipf's law, and a put of a 256-byte value if it"
                                + " misses. The capacity is " + ByteCacheBenchmark.ENTRY_BYTES
                                + " times size bytes. OHC evicts"
                                + " by LRU.")
                .subjects(Subject.strategies())
                .subjects(Subject.peer("ohc"))
                .param("size", "1024", "1048576")
                .range("size", 256, 1 << 22)
                .throughputPer(TimeUnit.MICROSECONDS)
                .metrics(ByteCacheBenchmark.MISSED, Metric.ALLOCATED)
                .stretch(5)
                .threads(ThreadCounts.TWO)
                .targets(Target.of("rcu", "hazptr").speed(2, Rival.bestPeer()));
    }

    private static Scenario shift() {
        return new Scenario("off-heap-shift", "OffHeapMap after sizes have shifted", SizeShiftBenchmark.class, "shift")
                .description(
                        "A cache of 32 MiB takes twice that in values of before bytes, and then three times that in"
                                + " values of 1 KiB. The score is the part of the capacity that holds no key or value. OHC's"
                                + " leaves out what malloc wastes.")
                .subjects(Subject.strategies())
                .subjects(Subject.peer("ohc"))
                .param("before", "100", "16", "65536")
                .range("before", 8, 1 << 18)
                .scoredByGauge("% unused");
    }
}
