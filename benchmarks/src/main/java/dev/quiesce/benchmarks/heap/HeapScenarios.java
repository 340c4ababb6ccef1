package dev.quiesce.benchmarks.heap;

import dev.quiesce.benchmarks.results.Metric;
import dev.quiesce.benchmarks.suite.Rival;
import dev.quiesce.benchmarks.suite.Scenario;
import dev.quiesce.benchmarks.suite.Subject;
import dev.quiesce.benchmarks.suite.Target;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** The scenarios of the traced heap. */
public final class HeapScenarios {
    private static final Metric PAUSE_P99 = new Metric("pauseP99", "p99 pause", "us", 99);

    static final Metric[] PAUSES = {
        new Metric("pauseP50", "median pause", "us", 50), PAUSE_P99, new Metric("pauseMax", "longest pause", "us", 100)
    };

    private static final String PEERS = " From JDK 22, malloc and free are critical downcalls; before, Unsafe. Netty's"
            + " pool runs on its own kind of thread, without leak detection.";

    /**
     * The Java heap's first page faults would otherwise be charged to Java objects and to pauses. It is small so that
     * touching it is quick, which must not lower the limit on direct memory.
     */
    private static final String[] PRE_TOUCH = {
        "-Xms192m", "-Xmx192m", "-XX:+AlwaysPreTouch", "-XX:MaxDirectMemorySize=2g"
    };

    private HeapScenarios() {}

    /** Returns them in the order of the report. */
    public static List<Scenario> all() {
        return List.of(blocks(), trees(), pauses(), compaction());
    }

    private static Scenario blocks() {
        return withAllocators(new Scenario("heap-blocks", "Off-heap blocks", BlockBenchmark.class, "replace"))
                .description(
                        "Allocates 0 to 999 bytes and a header word into one of 100 rooted slots, dropping the block"
                                + " that was there. Ten times the score is the milliseconds that ten million take. Java"
                                + " arrays are always zeroed." + PEERS)
                .param("zeroed", "false", "true")
                .targets(Target.of("heap").speed(1, Rival.subject("malloc")));
    }

    private static Scenario trees() {
        return withAllocators(new Scenario("heap-trees", "Off-heap binary trees", TreeBenchmark.class, "churn"))
                .description("Builds, walks and drops trees of depths 4 to 16, beside one of depth 16 that stays. An"
                        + " operation is one node." + PEERS)
                .stretch(6)
                .targets(Target.of("heap").speed(1.5, Rival.subject("malloc")));
    }

    private static Scenario pauses() {
        return new Scenario("heap-pauses", "Pauses as the live heap grows", PauseBenchmark.class, "replace")
                .description("Builds trees of 63 nodes, of which one in four replaces a random tree of the live forest."
                        + " The heap is three times the live data. An operation is one node; every pause counts.")
                .subjects(Subject.ours("heap"))
                .param("liveMiB", "16", "160")
                .metrics(PAUSES)
                .jvmArgs(PRE_TOUCH)
                .stretch(6)
                .targets(Target.of("heap")
                        .where("liveMiB", "160")
                        .on(PAUSE_P99)
                        .within(2, Rival.itselfWhere("liveMiB", "16")));
    }

    private static Scenario compaction() {
        return new Scenario("heap-compaction", "The pause of a compaction", CompactionBenchmark.class, "compact")
                .description("Marks and compacts a forest of 32-byte nodes, after one tree in twenty has been replaced."
                        + " An operation is one whole pause.")
                .subjects(Subject.ours("heap"))
                .param("liveMiB", "16", "160")
                .timePerOperation(TimeUnit.MILLISECONDS)
                .jvmArgs(PRE_TOUCH)
                .stretch(4)
                .targets(Target.of("heap").where("liveMiB", "160").within(10, Rival.itselfWhere("liveMiB", "16")));
    }

    private static Scenario withAllocators(Scenario scenario) {
        return scenario.subjects(
                        Subject.ours("heap"), Subject.peer("malloc"), Subject.peer("netty"), Subject.floor("java"))
                .metrics(PAUSES)
                .metrics(Metric.ALLOCATED)
                .jvmArgs(NettyAllocator.JVM_ARGS)
                .jvmArgs(PRE_TOUCH)
                .stretch(2);
    }
}
