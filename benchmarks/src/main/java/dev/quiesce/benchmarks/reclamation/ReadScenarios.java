package dev.quiesce.benchmarks.reclamation;

import dev.quiesce.FenceMode;
import dev.quiesce.benchmarks.results.Family;
import dev.quiesce.benchmarks.results.Metric;
import dev.quiesce.benchmarks.subjects.Cells;
import dev.quiesce.benchmarks.subjects.Cells.Trait;
import dev.quiesce.benchmarks.suite.Rate;
import dev.quiesce.benchmarks.suite.Rival;
import dev.quiesce.benchmarks.suite.Scenario;
import dev.quiesce.benchmarks.suite.Subject;
import dev.quiesce.benchmarks.suite.Target;
import dev.quiesce.benchmarks.suite.ThreadCounts;
import java.util.List;

/** The scenarios that time readers. */
public final class ReadScenarios {
    private ReadScenarios() {}

    /** Returns them in the order of the report. */
    public static List<Scenario> all() {
        return List.of(
                read(), mixed(), acrossCall(), batch(), memoryPressure(), virtualThreads(), strategies(), fenced());
    }

    private static Scenario read() {
        return new Scenario("read", "Reads, one guard each", ReadBenchmark.class, "read")
                .description("Each thread protects a shared resource, reads one field and ends the protection. Nothing"
                        + " writes. QSBR readers declare a quiescent state every 1,024 reads. all-strategies is one call"
                        + " site that takes each strategy in turn.")
                .subjects(Cells.with())
                .subjects(Liburcu.subject("read"))
                .alsoWithoutFlag(Cells.fenceSensitive())
                .threads(ThreadCounts.SCALING)
                .metrics(Metric.ALLOCATED)
                .inQuickPreset(
                        "rcu",
                        "qsbr",
                        "hazptr",
                        "epoch",
                        "storage",
                        "rcu/no-flag",
                        "hazptr/no-flag",
                        "thread-local-flag",
                        "thread-flag",
                        "ignite",
                        "phaser",
                        "lucene",
                        "netty",
                        "arena",
                        "native",
                        "floor")
                .advises("Reads, with writes rare")
                .targets(
                        likeForLike(1.4, FenceMode.MEMBARRIER, "rcu", "epoch"),
                        likeForLike(1.2, FenceMode.MEMBARRIER, "hazptr"),
                        likeForLike(1.0, FenceMode.FULL, "rcu", "epoch"),
                        likeForLike(0.9, FenceMode.FULL, "hazptr"),
                        Target.inBothModes("rcu", "hazptr", "epoch")
                                .atThreads(1)
                                .allocatesNothing(),
                        Target.of("storage").atThreads(1).speed(4, Rival.bestPeer(Family.SHARED)),
                        Target.of("storage").atThreads(2).speed(15, Rival.bestPeer(Family.SHARED)),
                        Target.of("storage").atThreads(1).allocatesNothing(),
                        Target.of("weakref").within(1, Rival.subject("netty")),
                        Target.of("swapper", "hazptr-owner")
                                .in(FenceMode.MEMBARRIER)
                                .within(1.7, Rival.subject("liburcu")),
                        Target.of("qsbr", "qsbr-bare").within(2, Rival.subject("unprotected")));
    }

    private static Scenario mixed() {
        return new Scenario("mixed", "Reads beside a writer", ReadBenchmark.class, "readBesideWriter")
                .description("Reads, one guard each, while another thread replaces the resource at a steady rate.")
                .subjects(Cells.with(Trait.GENERAL))
                .subjects(Subject.ours("storage"), Subject.ours("weakref"), Cells.arena())
                .alsoWithoutFlag(Cells.fenceSensitive())
                .param("updatesPerSecond", "1000")
                .paramWhenFull("updatesPerSecond", "1000", "100000")
                .threads(ThreadCounts.BESIDE_A_HELPER)
                .helperThreads(1)
                .metrics(Metric.PEAK_GARBAGE, Rate.UPDATES)
                .advises("Reads beside a steady writer")
                .targets(Target.inBothModes("rcu", "qsbr", "hazptr", "epoch", "swapper")
                        .where("updatesPerSecond", "1000")
                        .within(1.1, Rival.itselfIn("read")));
    }

    private static Scenario acrossCall() {
        return new Scenario("read-call", "A guard around a call", ReadBenchmark.class, "readAcrossCall")
                .description("Reads, one guard each, where the guarded work is a call that the JIT may not inline.")
                .subjects(Cells.with(Trait.GENERAL))
                .metrics(Metric.ALLOCATED)
                .advises("Guards around larger work")
                .targets(Target.of("rcu", "hazptr", "epoch").allocatesNothing());
    }

    private static Scenario batch() {
        return new Scenario("read-batch", "Sixteen reads to a guard", ReadBenchmark.class, "readBatch")
                .description(
                        "The time for one of 16 reads that share a guard. Ours load and protect the reference afresh"
                                + " for each; a peer acquires it once.")
                .subjects(Cells.with(Trait.GENERAL))
                .alsoWithoutFlag("rcu", "hazptr")
                .advises("Many reads under one guard")
                .targets(Target.of("hazptr").in(FenceMode.MEMBARRIER).within(4, Rival.subject("rcu")));
    }

    private static Scenario memoryPressure() {
        return new Scenario("memory-pressure", "Reads under memory pressure", ReadBenchmark.class, "readBesideWriter")
                .description("Reads, one guard each, while another thread allocates and publishes large resources.")
                .subjects(Cells.with(Trait.GENERAL))
                .param("updatesPerSecond", "10000")
                .param("payloadBytes", "65536")
                .threads(ThreadCounts.BESIDE_A_HELPER)
                .helperThreads(1)
                .metrics(Metric.PEAK_GARBAGE, Rate.UPDATES)
                .advises("Large resources, little memory", Metric.PEAK_GARBAGE);
    }

    private static Scenario virtualThreads() {
        return new Scenario("read-virtual", "Reads from virtual threads", ReadBenchmark.class, "read")
                .description("Reads, one guard each, from two virtual threads on two carriers.")
                .subjects(Cells.with(Trait.GENERAL))
                .subjects(Subject.ours("storage"), Subject.ours("weakref"))
                .alsoWithoutFlag("rcu", "hazptr", "epoch")
                .threads(ThreadCounts.EXACTLY_TWO) // They never yield, so a third would never get a carrier.
                .needsJdk(21)
                .jvmArgs("-Djmh.executor=VIRTUAL", "-Djdk.virtualThreadScheduler.parallelism=2")
                .metrics(Metric.ALLOCATED)
                .inQuickPreset("rcu/no-flag", "hazptr/no-flag", "thread-local-flag", "striped-by-id")
                .advises("Reads from virtual threads")
                .targets(likeForLike(0.9, FenceMode.FULL, "rcu", "epoch"), likeForLike(0.8, FenceMode.FULL, "hazptr"));
    }

    private static Scenario strategies() {
        String three = StrategiesBenchmark.THREE;
        return new Scenario("read-strategies", "One call site, three strategies", StrategiesBenchmark.class, "read")
                .description(
                        "Reads, one guard each, at a call site that takes rcu, epoch and hazptr in turn, as a helper"
                                + " does that serves several structures. The other rows are the same loop with one strategy.")
                .subjects(Subject.ours(three), Subject.ours("rcu"), Subject.ours("epoch"), Subject.ours("hazptr"))
                .alsoWithoutFlag(three, "rcu", "epoch", "hazptr")
                .threads(ThreadCounts.TWO)
                .metrics(Metric.ALLOCATED)
                .inQuickPreset(three, "hazptr")
                .targets(
                        Target.inBothModes(three).within(1.5, Rival.inTheSameMode("hazptr")),
                        Target.inBothModes(three).allocatesNothing());
    }

    private static Scenario fenced() {
        return new Scenario("read-fenced", "Reads with a full fence", ReadBenchmark.class, "read")
                .description("Reads, one guard each, from two platform threads under -Dquiesce.fence=full.")
                .subjects(Subject.strategies())
                .threads(ThreadCounts.TWO)
                .fenced();
    }

    private static Target likeForLike(double speed, FenceMode mode, String... strategies) {
        return Target.inBothModes(strategies).in(mode).atThreads(2).speed(speed, Rival.bestPeer(Family.LIKE_FOR_LIKE));
    }
}
