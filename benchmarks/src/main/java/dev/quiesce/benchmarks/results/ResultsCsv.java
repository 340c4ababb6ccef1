package dev.quiesce.benchmarks.results;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.QuoteMode;
import org.jspecify.annotations.Nullable;

/** A run as CSV: one line for each row, and one column for each metric that any scenario has. */
public final class ResultsCsv {
    private static final CSVFormat FORMAT =
            CSVFormat.RFC4180.builder().setQuoteMode(QuoteMode.NON_NUMERIC).get();
    private static final Pattern FORMULA = Pattern.compile("\\s*[=+\\-@]|[\\t\\r]");
    private static final List<String> COLUMNS = List.of(
            "scenario",
            "params",
            "threads",
            "oversubscribed",
            "subject",
            "role",
            "score",
            "error",
            "unit",
            "speedupOverBestPeer",
            "missing",
            "jdk",
            "fence");

    private ResultsCsv() {}

    /** Returns the text to save. */
    public static String render(Results results) {
        List<Metric> metrics = results.scenarios().stream()
                .flatMap(section -> section.metrics().stream())
                .distinct()
                .toList();
        List<@Nullable Object> header = new ArrayList<>(COLUMNS);
        metrics.forEach(metric -> header.add(metric.heading()));
        StringBuilder csv = new StringBuilder(line(header));
        for (Section section : results.scenarios()) {
            for (Group group : section.groups()) {
                for (Row row : group.rows()) {
                    List<@Nullable Object> cells = cells(results.machine(), section, group, row);
                    metrics.forEach(metric -> cells.add(
                            section.metrics().contains(metric) ? row.metrics().get(metric.name()) : null));
                    csv.append(line(cells));
                }
            }
        }
        return csv.toString();
    }

    private static List<@Nullable Object> cells(Machine machine, Section section, Group group, Row row) {
        Optional<Estimate> score = Optional.ofNullable(row.score());
        Optional<Double> speedup = score.map(value -> new Point(section, group, row, value))
                .flatMap(point -> point.bestPeer().map(point::speedupOver));
        return new ArrayList<>(Arrays.<@Nullable Object>asList(
                section.name(),
                group.params().entrySet().stream().map(Object::toString).collect(joining(";")),
                group.threads(),
                group.oversubscribed(),
                row.subject(),
                row.role().label(),
                score.map(Estimate::value).orElse(null),
                score.map(Estimate::error).orElse(null),
                section.unit(),
                speedup.orElse(null),
                row.missing(),
                machine.jdk(),
                Objects.requireNonNullElse(row.fence(), machine.fence())));
    }

    private static String line(List<@Nullable Object> cells) {
        return FORMAT.format(cells.stream().map(ResultsCsv::keptAsText).toArray()) + "\r\n";
    }

    /** A spreadsheet would run a name that starts like a formula, quoted or not. An apostrophe stops it. */
    private static @Nullable Object keptAsText(@Nullable Object cell) {
        return cell instanceof String text && FORMULA.matcher(text).lookingAt() ? "'" + text : cell;
    }
}
