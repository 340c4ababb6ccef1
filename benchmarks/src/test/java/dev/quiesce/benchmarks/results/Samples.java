package dev.quiesce.benchmarks.results;

import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Small made-up runs. */
public final class Samples {
    /** A name that is markup in HTML, a formula in a spreadsheet and several cells in CSV. */
    public static final String AWKWARD_NAME = "=1+1,\"</script><b id=bold>{{data}}$1";

    private Samples() {}

    public static Row row(String subject, Role role, double score, double error) {
        return new Row(subject, role, new Estimate(score, error), Map.of(), null);
    }

    public static Row row(String subject, Role role, double score, double error, double peakGarbage) {
        return new Row(
                subject, role, new Estimate(score, error), Map.of(Metric.PEAK_GARBAGE.name(), peakGarbage), null);
    }

    public static Row peer(String subject, Family family, double score) {
        return new Row(subject, Role.PEER, new Estimate(score, 0.0), Map.of(), null, family, null);
    }

    /** Has a row without the flag, and peers of every family. */
    public static Group families() {
        return group(
                1,
                peer("arena", Family.RETRYING, 1),
                row("rcu", Role.OURS, 2, 0),
                new Row("rcu/no-flag", Role.OURS, new Estimate(4, 0.0), Map.of(), null, null, "handshake"),
                peer("flag", Family.SCALABLE, 8),
                peer("stripes", Family.SCALABLE, 16),
                peer("lock", Family.SHARED, 40));
    }

    public static Results with(Noise noise, Results run) {
        return new Results(
                run.started(),
                run.machine(),
                run.method(),
                run.strategies(),
                run.mappedFile(),
                run.scenarios(),
                run.targets(),
                noise);
    }

    public static Group group(int threads, Row... rows) {
        return new Group(Map.of(), threads, threads > 2, List.of(rows));
    }

    public static Section section(boolean higherIsBetter, Group... groups) {
        return new Section(
                "read",
                "Reads",
                "About reads",
                higherIsBetter ? "ops/us" : "ns/op",
                higherIsBetter,
                List.of(Metric.PEAK_GARBAGE),
                List.of(
                        new Section.Workload("Speed", null),
                        new Section.Workload("Memory", Metric.PEAK_GARBAGE.name())),
                List.of(groups));
    }

    public static Results run(Section section) {
        return new Results(
                "2026-01-01T00:00:00Z",
                new Machine("Test CPU", 2, "Test OS", "17", "full", "asked for"),
                "Made up",
                List.of("epoch", "hazptr", "rcu"),
                List.of(new MappedRun("rcu", 10, 2, 2, 0, 0)),
                List.of(section),
                List.of(new Verdict("read", "1 thread", "rcu", "a goal", "5.00x", Verdict.Outcome.MET)),
                null);
    }

    /**
     * A study in which rcu is fastest, as fast at threshold 1,024 as at 16,384, and keeps most behind a stalled reader.
     *
     * @param hazptr that strategy's speed, where rcu's is 10
     */
    public static Results study(double hazptr) {
        List<Group> groups = List.of(
                studied("threshold", "1024", 10, 1_100, hazptr),
                studied("threshold", "64", 7, 70, hazptr),
                studied("threshold", "16384", 10.2, 17_000, hazptr),
                studied("reads", "100", 12.6, 0, hazptr * 0.9),
                studied("stalled", "true", 3, 90_000, hazptr));
        return run(new Section(
                AWKWARD_NAME, AWKWARD_NAME, "", "ops/us", true, List.of(Metric.PEAK_GARBAGE), List.of(), groups));
    }

    private static Group studied(String param, String value, double rcu, double garbage, double hazptr) {
        Map<String, String> params = new HashMap<>(Map.of(
                "keys",
                "8",
                "reads",
                "50",
                "skew",
                "uniform",
                "threshold",
                "1024",
                "stalled",
                "false",
                "scans",
                "false"));
        params.put(param, value);
        return new Group(
                params,
                2,
                false,
                List.of(row("rcu", Role.OURS, rcu, 0.1, garbage), row("hazptr", Role.OURS, hazptr, 0.1, 900)));
    }

    /** Has every role, a missing row, an awkward name, and both a narrow and a wide spread. */
    public static Results typical() {
        return run(section(
                false,
                group(
                        1,
                        row("rcu", Role.OURS, 2, 0.1, 900),
                        row(AWKWARD_NAME, Role.OURS, 9.8, 0.1, 5),
                        row("lock", Role.PEER, 10, 0.5, 1),
                        row("count", Role.PEER, 20, 1),
                        row("bare", Role.FLOOR, 1, 0.1),
                        Row.absent("liburcu", Role.NATIVE, "no compiler")),
                group(4, row("rcu", Role.OURS, 4, 0.1), row("lock", Role.PEER, 400, 500))));
    }
}
