package dev.quiesce.benchmarks.suite;

import static dev.quiesce.benchmarks.results.Samples.group;
import static dev.quiesce.benchmarks.results.Samples.row;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.quiesce.FenceMode;
import dev.quiesce.benchmarks.results.Estimate;
import dev.quiesce.benchmarks.results.Family;
import dev.quiesce.benchmarks.results.Group;
import dev.quiesce.benchmarks.results.Metric;
import dev.quiesce.benchmarks.results.Point;
import dev.quiesce.benchmarks.results.Results;
import dev.quiesce.benchmarks.results.Role;
import dev.quiesce.benchmarks.results.Row;
import dev.quiesce.benchmarks.results.Samples;
import dev.quiesce.benchmarks.results.Verdict;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

class TargetTest {
    private static List<String> judge(Target target, boolean higherIsBetter, Group... groups) {
        return target
                .judge("read", Results.points(List.of(Samples.section(higherIsBetter, groups))), FenceMode.FULL)
                .stream()
                .map(verdict -> verdict.measured() + " " + verdict.outcome())
                .toList();
    }

    private static List<String> judge(Target target) {
        return judge(
                target,
                false,
                group(
                        1,
                        row("rcu", Role.OURS, 2, 0.1),
                        row("lock", Role.PEER, 10, 1),
                        row("slow", Role.PEER, 90, 1),
                        row("bare", Role.FLOOR, 1, 0)),
                group(2, row("rcu", Role.OURS, 2, 0.1), row("lock", Role.PEER, 100, 1)));
    }

    @Test
    void aSpeedIsJudgedAgainstTheBestPeerOfEachGroup() {
        assertEquals(
                List.of("5.00x MISSED", "50.0x MET"), judge(Target.of("rcu").speed(20, Rival.bestPeer())));
    }

    @Test
    void anOutcomeThatTheErrorCouldOverturnSaysSo() {
        assertEquals(
                List.of("5.00x NARROWLY_MET"),
                judge(Target.of("rcu").atThreads(1).speed(4.8, Rival.bestPeer())));
        assertEquals(
                List.of("5.00x NARROWLY_MISSED"),
                judge(Target.of("rcu").atThreads(1).speed(5.2, Rival.bestPeer())));
    }

    @Test
    void aRivalThatDidNotRunIsNeverCountedAsBeaten() {
        assertEquals(List.of("2.00x MET", " UNMEASURED"), judge(Target.of("rcu").within(3, Rival.subject("bare"))));
    }

    @Test
    void aTargetForTheOtherFenceModeIsLeftOut() {
        assertEquals(List.of(), judge(Target.of("rcu").in(FenceMode.MEMBARRIER).speed(1, Rival.bestPeer())));
    }

    @Test
    void aRowWithoutTheFlagIsJudgedAsFullFencesWhateverTheModeOfTheRun() {
        List<Point> run = Results.points(List.of(Samples.section(false, Samples.families())));
        Function<FenceMode, List<String>> judged =
                mode -> Target.inBothModes("rcu")
                        .in(mode)
                        .speed(1, Rival.bestPeer())
                        .judge("read", run, FenceMode.MEMBARRIER)
                        .stream()
                        .map(Verdict::subject)
                        .toList();

        assertEquals(List.of("rcu"), judged.apply(FenceMode.MEMBARRIER));
        assertEquals(List.of("rcu/no-flag"), judged.apply(FenceMode.FULL));
    }

    @Test
    void throughputIsJudgedTheRightWayUp() {
        Group group = group(1, row("rcu", Role.OURS, 5, 0), row("lock", Role.PEER, 10, 0));
        assertEquals(List.of("0.50x MISSED"), judge(Target.of("rcu").speed(0.8, Rival.bestPeer()), true, group));
        assertEquals(List.of("2.00x MET"), judge(Target.of("rcu").within(3, Rival.bestPeer()), true, group));
    }

    @Test
    void aMetricCanBeJudgedAcrossAParameter() {
        Target target =
                Target.of("rcu").where("live", "10").on(Metric.PEAK_GARBAGE).within(2, Rival.itselfWhere("live", "1"));
        assertEquals(
                List.of("3.00x MISSED"),
                judge(
                        target,
                        true,
                        new Group(Map.of("live", "1"), 1, false, List.of(row("rcu", Role.OURS, 1, 0, 100))),
                        new Group(Map.of("live", "10"), 1, false, List.of(row("rcu", Role.OURS, 1, 0, 300)))));
    }

    @Test
    void oneObjectAnOperationIsAllocation() {
        Function<Double, Row> allocating =
                bytes -> new Row("rcu", Role.OURS, new Estimate(1, null), Map.of(Metric.ALLOCATED.name(), bytes), null);
        assertEquals(
                List.of("0 B MET", "16.0 B MISSED"),
                judge(
                        Target.of("rcu").allocatesNothing(),
                        false,
                        group(1, allocating.apply(0.001)),
                        group(2, allocating.apply(16.0))));
    }

    @Test
    void bothModesAreJudgedAgainstTheBestOfAFamily() {
        assertEquals(
                List.of("4.00x MET", "2.00x MISSED"),
                judge(Target.inBothModes("rcu").speed(3, Rival.bestPeer(Family.SCALABLE)), false, Samples.families()));
    }

    @Test
    void aMetricCanHaveAFixedLimit() {
        assertEquals(
                List.of("9.00 objects MET", "11.0 objects MISSED"),
                judge(
                        Target.of("rcu").on(Metric.PEAK_GARBAGE).below(10),
                        false,
                        group(1, row("rcu", Role.OURS, 1, 0, 9)),
                        group(2, row("rcu", Role.OURS, 1, 0, 11))));
    }
}
