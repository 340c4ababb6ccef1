package dev.quiesce.benchmarks.collections;

import dev.quiesce.FenceMode;
import dev.quiesce.benchmarks.results.Metric;
import dev.quiesce.benchmarks.suite.Rival;
import dev.quiesce.benchmarks.suite.Scenario;
import dev.quiesce.benchmarks.suite.Subject;
import dev.quiesce.benchmarks.suite.Target;
import dev.quiesce.benchmarks.suite.ThreadCounts;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** The scenarios of the collections. The full preset has every mix of reads; the others have the telling ones. */
public final class CollectionScenarios {
    private CollectionScenarios() {}

    /** Returns them in the order of the report. */
    public static List<Scenario> all() {
        return List.of(
                sequence("stack", "TreiberStack", "ConcurrentLinkedDeque"),
                sequence("queue", "MichaelScottQueue", "ConcurrentLinkedQueue"),
                set(),
                map(),
                offHeapMap());
    }

    private static Scenario sequence(String structure, String title, String peer) {
        return scenario(structure, title, peer, "A write adds an element and takes one; a read peeks.")
                .param("size", "16")
                .param("reads", "0")
                .threads(ThreadCounts.SCALING)
                .targets(
                        undisturbed().where("reads", "0").speed(0.8, Rival.bestPeer()),
                        undisturbed().where("reads", "0").allocatesNothing());
    }

    private static Scenario set() {
        return scenario(
                        "set",
                        "HarrisMichaelSet",
                        "ConcurrentSkipListSet",
                        "A read looks for one of size keys, about half of which are present; a write removes it, or"
                                + " else adds it.")
                .param("size", "32")
                .paramWhenFull("size", "32", "256")
                .param("reads", "90")
                .threads(ThreadCounts.TWO);
    }

    private static Scenario map() {
        return scenario(
                        "map",
                        "ResourceMap",
                        "refcounted-map",
                        "A read gets the value of one of size keys, reads a field and lets go; a write replaces the"
                                + " value. The peer is a ConcurrentHashMap of reference-counted values.")
                .param("size", "1")
                .paramWhenFull("size", "1", "1024")
                .param("reads", "100", "90")
                .threads(ThreadCounts.TWO)
                .targets(undisturbed().where("size", "1").where("reads", "100").speed(5, Rival.bestPeer()));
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
        return new Scenario(structure, title, CollectionBenchmark.class, "operate")
                .description(operations + " A stalled reader holds one guard after another for "
                        + CollectionBenchmark.STALL.toMillis()
                        + " ms each; the peer has nothing that it could hold up.")
                .subjects(Subject.strategies())
                .subjects(Subject.peer(peer))
                .param("structure", structure)
                .param("stalled", "false", "true")
                .paramWhenFull("reads", "0", "50", "90", "100")
                .throughputPer(TimeUnit.MICROSECONDS)
                .metrics(Metric.ALLOCATED, Metric.PEAK_GARBAGE);
    }

    private static Target undisturbed() {
        return Target.of("rcu", "qsbr", "hazptr", "epoch")
                .in(FenceMode.MEMBARRIER)
                .atThreads(2)
                .where("stalled", "false");
    }
}
