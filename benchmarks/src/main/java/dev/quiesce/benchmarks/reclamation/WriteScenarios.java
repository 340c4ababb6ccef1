package dev.quiesce.benchmarks.reclamation;

import dev.quiesce.benchmarks.results.Metric;
import dev.quiesce.benchmarks.results.Role;
import dev.quiesce.benchmarks.subjects.Cells;
import dev.quiesce.benchmarks.subjects.Cells.Trait;
import dev.quiesce.benchmarks.suite.Rate;
import dev.quiesce.benchmarks.suite.Rival;
import dev.quiesce.benchmarks.suite.Scenario;
import dev.quiesce.benchmarks.suite.Subject;
import dev.quiesce.benchmarks.suite.Target;
import dev.quiesce.benchmarks.suite.ThreadCounts;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** The scenarios that time writers and reclamation. */
public final class WriteScenarios {
    private WriteScenarios() {}

    /** Returns them in the order of the report. */
    public static List<Scenario> all() {
        return List.of(
                write(),
                amongIdleThreads(),
                besideReader(),
                heldGuard(),
                severalWriters(),
                retire(),
                synchronize(),
                disposalDelay(),
                stalledReader());
    }

    private static Scenario write() {
        return new Scenario("write", "Writes, the reader idle", WriteBenchmark.class, "replace")
                .description(
                        "One thread allocates a resource, publishes it and has the old one closed. The swapper collects"
                                + " at every update; liburcu uses call_rcu.")
                .subjects(Cells.with(Trait.GENERAL))
                .subjects(Cells.arena(), Liburcu.subject("write"))
                .alsoWithoutFlag(Cells.fenceSensitive())
                .param("reader", "idle")
                .inQuickPreset("rcu", "rcu/no-flag", "hazptr", "epoch", "swapper", "netty", "thread-flag", "arena")
                .advises("Frequent writes, reads rare")
                .targets(
                        Target.of("swapper").speed(2, Rival.subject("liburcu")),
                        Target.inBothModes("rcu", "epoch").within(1.3, Rival.subject("netty")),
                        Target.inBothModes("hazptr").within(1.6, Rival.subject("netty")),
                        Target.inBothModes("swapper").within(2, Rival.inTheSameMode("rcu")));
    }

    private static Scenario amongIdleThreads() {
        return new Scenario("write-idle", "Writes among many idle threads", WriteBenchmark.class, "replaceAmongIdle")
                .description("One thread updates, while many that have read once sleep. The young generation is large,"
                        + " since each collection scans every thread's stack, whatever the subject.")
                .subjects(Subject.ours("swapper"), Subject.ours("storage"), Subject.ours("rcu"))
                .alsoWithoutFlag("swapper")
                .param("idleThreads", "100", "10000")
                .jvmArgs("-Xms640m", "-Xmx640m", "-Xmn512m", "-XX:+AlwaysPreTouch")
                .targets(Target.inBothModes("swapper", "storage")
                        .where("idleThreads", "10000")
                        .within(3, Rival.itselfWhere("idleThreads", "100")));
    }

    private static Scenario besideReader() {
        return new Scenario("write-busy", "Writes beside a busy reader", WriteBenchmark.class, "replaceCounted")
                .description("One thread writes and another reads, both without a pause. The score is the writer's, and"
                        + " includes counting the garbage. A lock can score well by keeping the reader out.")
                .subjects(protecting())
                .param("reader", "busy")
                .helperThreads(1)
                .metrics(Metric.PEAK_GARBAGE, Rate.READS)
                .advises("The fastest writes beside a busy reader");
    }

    private static Scenario heldGuard() {
        return new Scenario("held-guard", "Writes while guards are held", WriteBenchmark.class, "replaceCounted")
                .description(
                        "One thread writes without a pause, while another holds each of its guards for 100 microseconds."
                                + " The score is the writer's. A lock can score well by keeping the reader out.")
                .subjects(protecting())
                .param("reader", "holding")
                .helperThreads(1)
                .metrics(Metric.PEAK_GARBAGE, Rate.READS)
                .advises("The fastest writes beside long reads");
    }

    private static Scenario severalWriters() {
        return new Scenario("writers", "Several writers", WriteBenchmark.class, "replaceConcurrently")
                .description(
                        "Several threads write without a pause, beside one reader. The swapper's writers take turns"
                                + " under a lock.")
                .subjects(protecting())
                .param("reader", "busy")
                .paramWhenFull("reader", "busy", "idle")
                .threads(ThreadCounts.CONTENDED)
                .helperThreads(1)
                .metrics(Rate.READS)
                .advises("Several writers");
    }

    private static Scenario retire() {
        return new Scenario("retire", "Retiring, disposal included", RetireBenchmark.class, "retire")
                .description(
                        "Allocates and retires small objects without a pause. The backlog is level, so the time includes"
                                + " disposal. liburcu uses malloc, call_rcu and free.")
                .subjects(Subject.strategies())
                .subjects(Liburcu.subject("retire"))
                .param("reader", "idle")
                .paramWhenFull("reader", "idle", "busy")
                .threads(ThreadCounts.BESIDE_A_HELPER)
                .helperThreads(1)
                .metrics(Metric.PEAK_GARBAGE, Metric.ALLOCATED)
                .advises("Retiring many objects")
                .targets(Target.of("rcu", "qsbr", "hazptr", "epoch")
                        .where("reader", "idle")
                        .speed(4, Rival.subject("liburcu")));
    }

    private static Scenario synchronize() {
        return new Scenario("synchronize", "Waiting for readers", WriteBenchmark.class, "synchronize")
                .description(
                        "The time for one grace period. A bursty reader reads for 200 microseconds and sleeps for 800."
                                + " A lock takes and drops its write lock, which unlike the others stops the reader.")
                .subjects(Cells.rcuStrategies())
                .subjects(Cells.with(Trait.SYNCHRONIZES))
                .subjects(Liburcu.subject("synchronize"))
                .param("reader", "busy", "bursty", "idle")
                .helperThreads(1)
                .metrics(Rate.READS)
                .targets(Target.of("rcu", "qsbr").where("reader", "busy").speed(10, Rival.subject("liburcu")));
    }

    private static Scenario disposalDelay() {
        return new Scenario("disposal-delay", "From retiring to disposal", WriteBenchmark.class, "awaitDisposal")
                .description(
                        "One thread replaces the resource, makes no further call, and waits until the old one is closed.")
                .subjects(protecting())
                .param("reader", "busy")
                .paramWhenFull("reader", "busy", "idle")
                .helperThreads(1)
                .timePerOperation(TimeUnit.MICROSECONDS)
                .advises("Closing as soon as possible");
    }

    private static Scenario stalledReader() {
        return new Scenario(
                        "stalled-reader", "Garbage behind a stalled reader", WriteBenchmark.class, "replaceBehindStall")
                .description(
                        "A reader sleeps inside a guard through 100,000 writes. The score is the time for one, with its share"
                                + " of clearing up afterwards. Peers whose writers wait are absent: they would wait for ever.")
                .subjects(Cells.with(Trait.DEFERS))
                .metrics(Metric.PEAK_GARBAGE)
                .inQuickPreset("rcu", "hazptr", "netty")
                .advises("A reader may stall", Metric.PEAK_GARBAGE);
    }

    private static List<Subject> protecting() {
        return Cells.with(Trait.GENERAL).stream()
                .filter(subject -> subject.role() != Role.FLOOR)
                .toList();
    }
}
