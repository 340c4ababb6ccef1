package dev.quiesce.stress;

import static java.util.stream.Collectors.joining;

import java.io.PrintStream;
import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/** Prints a line for each check, then the totals for each kind of check, then the summary line. */
final class Report {
    private final PrintStream out;
    private final String mode;
    private final Map<String, Map<String, Long>> totals = new TreeMap<>();
    private int passed;
    private int failed;

    Report(PrintStream out, String mode) {
        this.out = out;
        this.mode = mode;
    }

    /** Records a check, whose kind is its name up to the first dot. */
    void add(String name, Result result, Duration took) {
        boolean held = result.status() == Result.Status.HELD;
        if (held) {
            passed++;
        } else {
            failed++;
        }
        out.printf(
                Locale.ROOT,
                "%-4s %-19s %-36s %5.1f s  %s%n",
                held ? "ok" : "FAIL",
                mode,
                name,
                took.toMillis() / 1000.0,
                format(result.counts()));
        out.print(result.detail().indent(8));

        Map<String, Long> total = totals.computeIfAbsent(name.substring(0, name.indexOf('.')), kind -> new TreeMap<>());
        total.merge("checks", 1L, Long::sum);
        total.merge("seconds", took.plusMillis(500).toSeconds(), Long::sum);
        result.counts().forEach((what, count) -> total.merge(what, count, Long::sum));
    }

    /** Prints the closing lines, and returns whether every check passed. */
    boolean finish() {
        totals.forEach((kind, counts) -> out.println("total " + mode + " " + kind + ": " + format(counts)));
        out.println(passed + " passed, " + failed + " failed");
        return failed == 0;
    }

    private static String format(Map<String, Long> counts) {
        return counts.entrySet().stream()
                .map(count -> String.format(Locale.ROOT, "%,d %s", count.getValue(), count.getKey()))
                .collect(joining("; "));
    }
}
