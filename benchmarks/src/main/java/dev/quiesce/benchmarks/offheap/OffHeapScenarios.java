package dev.quiesce.benchmarks.offheap;

import dev.quiesce.benchmarks.results.Metric;
import dev.quiesce.benchmarks.suite.Rival;
import dev.quiesce.benchmarks.suite.Scenario;
import dev.quiesce.benchmarks.suite.Subject;
import dev.quiesce.benchmarks.suite.Target;
import dev.quiesce.benchmarks.suite.ThreadCounts;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** The scenarios of the off-heap map. The full preset has every mix of reads; the others have the telling ones. */
public final class OffHeapScenarios {
    private OffHeapScenarios() {}

    /** Returns them in the order of the report. */
    public static List<Scenario> all() {
        return List.of(offHeapMap());
    }

    private static Scenario offHeapMap() {
        return scenario(
                        "off-heap-map",
                        "OffHeapMap",
                        "ehcache",
                        "A read takes the first eight bytes of the 256-byte value of one of size 8-byte keys; a write"
                                + " replaces the value. The peers are off-heap too, and the floor is on the Java heap."
                                + " Garbage is counted in entries.")
                .subjects(Subject.peer("ohc"), Subject.floor("ConcurrentHashMap"))
                .param("size", "1024", "1048576")
                .param("reads", "100", "50")
                .range("size", 1, 1 << 21)
                .range("reads", 0, 100)
                .stretch(5) // Beside two busy threads, the JIT needs nearly two seconds for a write.
                .threads(ThreadCounts.TWO)
                .targets(
                        offHeap("100").speed(5, Rival.bestPeer()),
                        offHeap("100").where("size", "1048576").within(1.5, Rival.subject("ConcurrentHashMap")),
                        offHeap("100").allocatesNothing(),
                        offHeap("50").speed(2, Rival.bestPeer()));
    }

    private static Target offHeap(String reads) {
        return Target.of("rcu", "hazptr").where("stalled", "false").where("reads", reads);
    }

    private static Scenario scenario(String structure, String title, String peer, String operations) {
        return new Scenario(structure, title, ByteMapBenchmark.class, "operate")
                .description(operations + " A stalled reader holds one guard after another for "
                        + ByteMapBenchmark.STALL.toMillis()
                        + " ms each; the peer has nothing that it could hold up.")
                .subjects(Subject.strategies())
                .subjects(Subject.peer(peer))
                .param("structure", structure)
                .param("stalled", "false", "true")
                .paramWhenFull("reads", "0", "50", "90", "100")
                .throughputPer(TimeUnit.MICROSECONDS)
                .metrics(Metric.ALLOCATED, Metric.PEAK_GARBAGE);
    }
}
