package dev.quiesce.benchmarks.suite;

import static java.util.stream.Collectors.joining;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.ReclamationDomain;
import dev.quiesce.benchmarks.Scenarios;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class PlanTest {
    private final List<Scenario> scenarios = List.of(
            new Scenario("main", "", Object.class, "")
                    .subjects(Subject.ours("rcu"), Subject.peer("lock").onlyWhere("load", "low"))
                    .param("load", "low", "high")
                    .paramWhenFull("load", "low", "high", "extreme")
                    .inQuickPreset(),
            new Scenario("scaling", "", Object.class, "")
                    .subjects(Subject.ours("rcu"))
                    .threads(ThreadCounts.SCALING)
                    .helperThreads(1));

    private List<String> plan(Preset preset, List<String> names, List<String> subjects, Map<String, String> params) {
        return new Plan(scenarios, List.of(), new Selection(preset, names, subjects, List.of(), params, false), 6)
                .heats.stream()
                        .map(heat -> heat.params().values() + " " + heat.threads()
                                + (heat.oversubscribed() ? "! " : " ")
                                + heat.subjects().stream().map(Subject::name).collect(joining(",")))
                        .toList();
    }

    @Test
    void theDefaultRunTakesTheFirstValuesOfTheMainScenarios() {
        assertEquals(List.of("[low] 1 rcu,lock"), plan(Preset.QUICK, List.of(), List.of(), Map.of()));
    }

    @Test
    void aNamedScenarioRunsAllItsValuesAndTheFullPresetMore() {
        assertEquals(
                List.of("[low] 1 rcu,lock", "[high] 1 rcu"), plan(Preset.QUICK, List.of("MA*"), List.of(), Map.of()));
        assertEquals(3, plan(Preset.FULL, List.of("main"), List.of(), Map.of()).size());
    }

    @Test
    void threadCountsFollowTheCoresAndHelpersCountAgainstThem() {
        assertEquals(
                List.of("[] 1 rcu", "[] 2 rcu", "[] 6! rcu"),
                plan(Preset.QUICK, List.of("scaling"), List.of(), Map.of()));
        assertEquals(
                List.of("[] 1 rcu", "[] 2 rcu", "[] 4 rcu", "[] 6! rcu", "[] 8! rcu"),
                plan(Preset.FULL, List.of("scaling"), List.of(), Map.of()));
    }

    @Test
    void rolesAndParametersFilter() {
        assertEquals(List.of("[low] 1 lock"), plan(Preset.ALL, List.of(), List.of("peer"), Map.of()));
        assertEquals(List.of("[extreme] 1 rcu"), plan(Preset.QUICK, List.of(), List.of(), Map.of("load", "extreme")));
    }

    private static List<String> rows(Preset preset, List<String> scenarios, List<String> subjects, boolean bothModes) {
        Selection selection = new Selection(preset, scenarios, subjects, List.of(), Map.of(), bothModes);
        return new Plan(Scenarios.all(), List.of(), selection, 2)
                .heats.stream()
                        .flatMap(heat ->
                                heat.subjects().stream().map(subject -> heat.scenario().name + " " + subject.label()))
                        .toList();
    }

    @Test
    void aSubjectRunsInBothModesWhereTheyDiffer() {
        assertEquals(
                List.of("write rcu", "write rcu/no-flag"), rows(Preset.QUICK, List.of("write"), List.of("rcu"), true));
        assertEquals(List.of("write rcu/no-flag"), rows(Preset.QUICK, List.of("write"), List.of("rcu/no-flag"), true));
        assertEquals(List.of("write rcu"), rows(Preset.QUICK, List.of("write"), List.of("rcu"), false));
    }

    @Test
    void whereTheFlagMakesNoDifferenceTheDefaultRunKeepsARowThatItWouldRunWithout() {
        assertTrue(rows(Preset.QUICK, List.of(), List.of(), false).contains("read-virtual rcu"));
        assertFalse(rows(Preset.QUICK, List.of(), List.of(), true).contains("read-virtual rcu"));
    }

    @Test
    void likeForLikePeersAreAlsoScalable() {
        List<String> likeForLike = rows(Preset.QUICK, List.of("write"), List.of("like-for-like"), false);

        assertEquals(List.of("write striped-by-id", "write thread-local-flag"), likeForLike);
        assertTrue(
                rows(Preset.QUICK, List.of("write"), List.of("scalable"), false).containsAll(likeForLike));
    }

    @Test
    void theTargetsPresetBringsEachRivalAndNothingElse() {
        assertEquals(
                List.of("write hazptr", "write netty"),
                rows(Preset.TARGETS, List.of("write"), List.of("hazptr"), false));
        assertEquals(
                List.of("read-virtual rcu/no-flag", "read-virtual striped-by-id", "read-virtual thread-local-flag"),
                rows(Preset.TARGETS, List.of("read-virtual"), List.of("rcu/no-flag"), true));
    }

    @Test
    void theDefaultRunHasBothModesAndOtherJarsStrategiesButNeverChecked() {
        List<String> rows = rows(Preset.QUICK, List.of(), List.of(), true);

        assertTrue(
                rows.containsAll(List.of("read rcu", "read rcu/no-flag", "read ignite", "write outside")),
                rows.toString());
        assertTrue(ReclamationDomain.strategies().contains("checked"));
        assertTrue(rows(Preset.FULL, List.of(), List.of(), true).stream().noneMatch(row -> row.endsWith(" checked")));
    }

    @Test
    void aStudyVariesOneThingAtATimeAndCrossesWhatIsGiven() {
        List<Scenario> study = List.of(new Scenario("study", "", Object.class, "")
                .subjects(Subject.ours("rcu"))
                .param("a", "1", "2")
                .param("b", "3")
                .param("c", "5")
                .threads(ThreadCounts.AROUND_THE_CORES)
                .oneAtATime());
        Selection given =
                new Selection(Preset.ALL, List.of(), List.of(), List.of(), Map.of("b", "3,4", "c", "5,6"), false);

        assertEquals(
                "[1, 3, 5] 2; [1, 3, 6] 2; [1, 4, 5] 2; [1, 4, 6] 2; [2, 3, 5] 2; [1, 3, 5] 1; [1, 3, 5] 4",
                new Plan(study, List.of(), given, 2)
                        .heats.stream()
                                .map(heat -> heat.params().values() + " " + heat.threads())
                                .collect(joining("; ")));
    }

    @Test
    void theDefaultRunIsPlannedForUnderFourMinutesOnAnyMachine() {
        for (int cores : List.of(2, 64)) {
            Selection everything = new Selection(Preset.QUICK, List.of(), List.of(), List.of(), Map.of(), true);
            Duration time = SuiteRunner.estimate(
                    new Plan(Scenarios.all(), List.of(), everything, cores), new JmhSettings(List.of()));

            assertTrue(time.toMinutes() < 4, time + " on " + cores + " cores");
        }
    }
}
