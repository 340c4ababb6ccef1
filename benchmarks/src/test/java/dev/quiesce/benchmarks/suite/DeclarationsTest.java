package dev.quiesce.benchmarks.suite;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.benchmarks.Scenarios;
import dev.quiesce.benchmarks.results.UsageException;
import dev.quiesce.benchmarks.study.Study;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.openjdk.jmh.runner.BenchmarkList;
import org.openjdk.jmh.runner.BenchmarkListEntry;
import org.openjdk.jmh.runner.format.OutputFormatFactory;
import org.openjdk.jmh.runner.options.Options;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Finds at build time the slips that would otherwise show only minutes into a run. */
class DeclarationsTest {
    private static final JmhSettings NO_OPTIONS = new JmhSettings(List.of());

    @Test
    void scenarioNamesAreUnique() {
        List<String> names =
                Scenarios.all().stream().map(scenario -> scenario.name).toList();
        assertEquals(names.stream().distinct().toList(), names);
    }

    @Test
    void everyScenarioNamesABenchmarkThatHasItsParameters() {
        Set<BenchmarkListEntry> benchmarks = BenchmarkList.defaultList()
                .getAll(OutputFormatFactory.createFormatInstance(System.out, VerboseMode.SILENT), List.of());
        for (Scenario scenario : Scenarios.all()) {
            Set<String> fields = benchmarks.stream()
                    .filter(benchmark -> benchmark.getUsername().equals(scenario.benchmark))
                    .flatMap(benchmark -> benchmark.getParams().orElse(Map.of()).keySet().stream())
                    .collect(Collectors.toSet());
            assertTrue(
                    fields.contains("subject")
                            && fields.containsAll(scenario.fixed.keySet())
                            && scenario.params.keySet().stream()
                                    .map(scenario::fieldOf)
                                    .allMatch(fields::contains),
                    scenario.name + " has " + fields);
            assertTrue(scenario.params.keySet().containsAll(scenario.fullParams.keySet()), scenario.name);
        }
    }

    /** Follows each value from the command line to the options of the measured JVM. */
    @Test
    void everyScenarioObeysOrRefusesEachThreadCountAndValue() throws InterruptedException {
        List<Scenario> all = new ArrayList<>(Scenarios.all());
        all.add(Study.of("ResourceMap", false));
        for (Scenario scenario : all) {
            List<Options> threaded = runsOf(scenario, List.of(3), Map.of());
            assertEquals(scenario.threads.isFixed(), threaded.isEmpty(), scenario.name);
            threaded.forEach(run -> assertEquals(3, run.getThreads().get(), scenario.name));
            scenario.params.forEach((param, declared) -> {
                for (String value : Stream.concat(declared.stream(), Stream.of("77", "10000"))
                        .toList()) {
                    List<Options> runs = runsOf(scenario, List.of(), Map.of(param, value));
                    String what = scenario.name + " " + param + "=" + value;
                    assertFalse(runs.isEmpty() && declared.contains(value), what);
                    runs.forEach(run -> assertEquals(
                            List.of(value),
                            List.copyOf(
                                    run.getParameter(scenario.fieldOf(param)).get()),
                            what));
                }
                for (String value : List.of("", "-1", "1e3", "4294967297", "TRUE")) {
                    assertEquals(List.of(), runsOf(scenario, List.of(), Map.of(param, value)), param + "=" + value);
                }
            });
        }
    }

    /** Returns none if the selection is refused. */
    private static List<Options> runsOf(Scenario scenario, List<Integer> threads, Map<String, String> params) {
        Selection selection = new Selection(Preset.ALL, List.of(), List.of(), threads, params, false);
        try {
            return new Plan(List.of(scenario), List.of(), selection, 2)
                    .heats.stream()
                            .map(heat ->
                                    NO_OPTIONS.options(heat, heat.subjects().get(0), Preset.ALL.timing))
                            .toList();
        } catch (UsageException refused) {
            return List.of();
        }
    }

    @Test
    void noScenarioLetsTheJavaHeapGrow() {
        for (Scenario scenario : Scenarios.all()) {
            assertEquals(valuesOf("-Xms", scenario), valuesOf("-Xmx", scenario), scenario.name);
        }
    }

    private static List<String> valuesOf(String flag, Scenario scenario) {
        return scenario.jvmArgs.stream()
                .filter(argument -> argument.startsWith(flag))
                .map(argument -> argument.substring(flag.length()))
                .toList();
    }

    @Test
    void theDefaultRunNamesOnlySubjectsThatExist() {
        for (Scenario scenario : Scenarios.all()) {
            for (String row : scenario.quickSubjects) {
                assertTrue(
                        scenario.subjects.stream().anyMatch(subject -> subject.isCalled(row)),
                        scenario.name + " " + row);
            }
        }
    }

    @Test
    void aRowWithoutTheFlagIsToldNothingAboutFences() {
        List<String> options = new JmhSettings(List.of())
                .jvmArgs(Scenarios.all().get(0), Subject.ours("rcu").withoutFlag());

        assertEquals(
                List.of(),
                options.stream()
                        .filter(option -> option.contains("native-access") || option.contains("quiesce.fence"))
                        .toList());
    }
}
