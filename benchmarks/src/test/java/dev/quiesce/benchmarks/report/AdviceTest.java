package dev.quiesce.benchmarks.report;

import static dev.quiesce.benchmarks.results.Samples.group;
import static dev.quiesce.benchmarks.results.Samples.row;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.benchmarks.results.Group;
import dev.quiesce.benchmarks.results.Noise;
import dev.quiesce.benchmarks.results.Results;
import dev.quiesce.benchmarks.results.Role;
import dev.quiesce.benchmarks.results.Row;
import dev.quiesce.benchmarks.results.Samples;
import java.util.List;
import org.junit.jupiter.api.Test;

class AdviceTest {
    private static List<Advice> advice(Group... groups) {
        return Advice.of(Samples.run(Samples.section(false, groups)));
    }

    private static String adviceOnStudy(Results run) {
        return StudyAdvice.of(run, run.scenarios().get(0)).orElseThrow().replace(Samples.AWKWARD_NAME, "it");
    }

    @Test
    void aStudyNamesTheFastestStrategyItsLowestGoodThresholdAndWhatAStallCosts() {
        assertEquals(
                "For it, use rcu with threshold 1024: over the study it has 2.00x the speed of hazptr, and at 50% reads it"
                        + " does 10.0 ops/us with up to 1,100 objects waiting. Behind a stalled reader, at threshold 1024,"
                        + " it does 3.00 ops/us with up to 90,000 objects waiting; if readers can stall, hazptr does 5.00"
                        + " ops/us with up to 900 objects waiting.",
                adviceOnStudy(Samples.study(5)));
    }

    @Test
    void aTieInAStudyGoesToTheStrategyThatKeepsLessBehindAStall() {
        String advice = adviceOnStudy(Samples.study(9.8));
        assertTrue(advice.startsWith("For it, use hazptr with threshold 64: over the study it ties with rcu"), advice);
    }

    @Test
    void aNoisyStudyRecommendsNothing() {
        assertEquals(
                "No advice for it: the machine was noisy.",
                adviceOnStudy(Samples.with(new Noise(3, 3), Samples.study(5))));
    }

    @Test
    void strategiesWithinErrorOfTheBestTie() {
        Advice speed = advice(group(
                        1,
                        row("rcu", Role.OURS, 3, 0.5),
                        row("epoch", Role.OURS, 3.4, 0.1),
                        row("hazptr", Role.OURS, 6, 0.1),
                        row("swapper", Role.OURS, 1, 0.1),
                        row("bare", Role.FLOOR, 0.5, 0),
                        row("lock", Role.PEER, 12, 1)))
                .get(0);
        assertEquals(List.of("rcu", "epoch"), speed.best());
        assertEquals("hazptr, 6.00 ns/op", speed.next());
        assertEquals("swapper, 1.00 ns/op", speed.special());
        assertEquals("4.00x faster than lock", speed.peer());
    }

    @Test
    void aPeerThatWinsOrTiesIsSaidTo() {
        assertEquals(
                "lock is 3.00x faster",
                advice(group(1, row("rcu", Role.OURS, 30, 1), row("lock", Role.PEER, 10, 1)))
                        .get(0)
                        .peer());
        assertEquals(
                "A tie with lock",
                advice(group(1, row("rcu", Role.OURS, 9, 1), row("lock", Role.PEER, 10, 1)))
                        .get(0)
                        .peer());
    }

    @Test
    void aWorkloadDecidedByAMetricIgnoresTheScore() {
        List<Advice> advice =
                advice(group(1, row("rcu", Role.OURS, 1, 0, 100_000), row("hazptr", Role.OURS, 9, 0, 1000)));
        assertEquals(
                List.of(List.of("rcu"), List.of("hazptr")),
                advice.stream().map(Advice::best).toList());
    }

    @Test
    void itRestsOnTheMostThreadsThatTheCoresCouldHold() {
        Row rcu = row("rcu", Role.OURS, 1, 0);
        assertEquals(
                "2 threads",
                advice(group(1, rcu), group(2, rcu), group(4, rcu)).get(0).conditions());
    }

    @Test
    void itGivesBothModesAndTheLeadOverEachFamily() {
        Advice speed = advice(Samples.families()).get(0);

        assertEquals("2.00 ns/op; 4.00 ns/op with no flag", speed.figure());
        assertEquals("4.00x faster than flag. 20.0x faster than lock", speed.peer());
    }

    @Test
    void aNoisyRunRecommendsNothing() {
        assertEquals(List.of(), Advice.of(Samples.with(new Noise(4, 4), Samples.typical())));
    }
}
