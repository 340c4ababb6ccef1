package dev.quiesce.benchmarks.suite;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.benchmarks.Scenarios;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.openjdk.jmh.runner.BenchmarkList;
import org.openjdk.jmh.runner.BenchmarkListEntry;
import org.openjdk.jmh.runner.format.OutputFormatFactory;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Finds at build time the slips that would otherwise show only minutes into a run. */
class DeclarationsTest {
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
                    fields.contains("subject") && fields.containsAll(scenario.params.keySet()),
                    scenario.name + " has " + fields);
            assertTrue(scenario.params.keySet().containsAll(scenario.fullParams.keySet()), scenario.name);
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
