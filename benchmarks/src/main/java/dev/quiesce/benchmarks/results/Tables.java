package dev.quiesce.benchmarks.results;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The tables of a run, which the terminal and the report share. */
public final class Tables {
    private final Results results;
    private final @Nullable Results baseline;
    private final List<Point> saved;

    /** Lays out {@code results}, beside those of {@code baseline} if there is one. */
    public Tables(Results results, @Nullable Results baseline) {
        this.results = results;
        this.baseline = baseline;
        this.saved = baseline == null ? List.of() : Results.points(baseline.scenarios());
    }

    /** Returns everything, for the terminal. */
    public String text() {
        StringBuilder text = new StringBuilder();
        if (!results.mappedFile().isEmpty()) {
            text.append("\nmapped-file\n").append(mappedFile().text());
        }
        for (Section section : results.scenarios()) {
            for (Group group : section.groups()) {
                text.append("\n" + section.name() + ": " + group.label() + "\n")
                        .append(of(section, group).text());
            }
        }
        return framed(text);
    }

    /** Returns the targets without the rows behind them, for the terminal. */
    public String targetsText() {
        return framed("");
    }

    private String framed(CharSequence rows) {
        StringBuilder text = new StringBuilder();
        Noise.warning(results).ifPresent(warning -> text.append("\nWARNING: " + warning + "\n"));
        text.append(rows);
        if (!results.targets().isEmpty()) {
            text.append("\nTargets\n").append(targets().text());
        }
        text.append("\n" + results.machine().summary() + "\n" + results.method() + "\n")
                .append("Scores are trimmed means, with 95% confidence intervals. A ratio above 1 means faster.\n");
        legend().forEach(line -> text.append(line + "\n"));
        return text.append(baselineNote().map(note -> note + "\n").orElse("")).toString();
    }

    /** Explains what is needed to read this run's rows, a sentence each. */
    public List<String> legend() {
        List<Row> rows =
                Results.points(results.scenarios()).stream().map(Point::row).toList();
        List<String> legend = new ArrayList<>();
        results.machine().fenceCost().ifPresent(legend::add);
        List<String> fences = rows.stream()
                .filter(Row::noFlag)
                .flatMap(row -> Stream.ofNullable(row.fence()))
                .distinct()
                .toList();
        if (!fences.isEmpty()) {
            legend.add("Rows marked " + Row.NO_FLAG + " ran without --enable-native-access, in fence mode "
                    + String.join(" or ", fences) + ".");
        }
        if (rows.stream().anyMatch(row -> row.family() == Family.SCALABLE || row.family() == Family.SHARED)) {
            legend.add(
                    "A scalable peer's readers each write to their own cache line; a shared peer's update one word.");
        }
        if (rows.stream().anyMatch(row -> row.family() == Family.LIKE_FOR_LIKE)) {
            legend.add(
                    "A like-for-like peer is scalable, and must find its thread's slot on each read, as a guard must."
                            + " The other scalable peers are handed theirs.");
        }
        if (rows.stream().anyMatch(row -> row.family() == Family.RETRYING)) {
            legend.add("A retrying peer closes the resource under its reader, so no ratio is taken against it.");
        }
        if (Results.points(results.scenarios()).stream()
                .anyMatch(point -> point.metric(Metric.PEAK_GARBAGE.name()).isPresent()
                        && results.strategies().contains(point.row().subject())
                        && !point.group().params().getOrDefault("threshold", "").matches("\\d+"))) {
            legend.add("Where no threshold is given as a number, each strategy has its own: 64 objects for epoch, and"
                    + " 1,024 for the rest or about 60 if they are closeable. Their garbage differs by that alone.");
        }
        return legend;
    }

    /** Says what the run is compared with, and warns if that ran elsewhere. */
    public Optional<String> baselineNote() {
        return Optional.ofNullable(baseline)
                .map(run -> "Compared with the run saved at " + run.started()
                        + (run.machine().summary().equals(results.machine().summary())
                                ? "."
                                : ", whose set-up differs: " + run.machine().summary()));
    }

    /** Returns the rows of one group, best first. */
    public Table of(Section section, Group group) {
        List<Point> ranking = section.ranking(group);
        List<Family> families = Stream.of(Family.LIKE_FOR_LIKE, Family.SCALABLE, Family.SHARED)
                .filter(family -> ranking.stream().anyMatch(point -> point.row().family() == family))
                .toList();
        Map<String, Function<Point, String>> columns = new LinkedHashMap<>();
        columns.put("subject", point -> point.row().subject());
        columns.put("role", point -> roleOf(point.row()));
        columns.put(">" + section.unit(), point -> Numbers.figure(point.score().value()));
        columns.put(">error", point -> Numbers.error(point.score()));
        for (Family family : families) {
            columns.put(">vs best " + family.label(), point -> point.ratioToBestPeer(family));
        }
        if (ranking.stream()
                .anyMatch(point -> point.row().setsRatios() && point.row().family() == null)) {
            columns.put(">vs best peer", Point::ratioToBestPeer);
        }
        for (Metric metric : section.metrics()) {
            if (ranking.stream().allMatch(point -> point.metric(metric.name()).isEmpty())) {
                continue;
            }
            columns.put(
                    ">" + metric.heading(),
                    point -> point.metric(metric.name())
                            .map(figure -> Numbers.count(figure.value()))
                            .orElse(""));
        }
        if (baseline != null) {
            columns.put(
                    ">saved",
                    point -> savedAs(point)
                            .map(old -> Numbers.figure(old.score().value()))
                            .orElse(""));
            columns.put(">vs saved", point -> savedAs(point).map(point::ratioTo).orElse("new"));
        }
        return Table.of(
                List.copyOf(columns.keySet()),
                ranking.stream()
                        .map(point -> columns.values().stream()
                                .map(cell -> cell.apply(point))
                                .toList())
                        .toList(),
                group.rows().stream()
                        .filter(row -> row.missing() != null)
                        .map(row -> row.subject() + " is missing: " + row.missing())
                        .toList());
    }

    /** Returns the mapped-file job's counts. */
    public Table mappedFile() {
        return Table.of(
                List.of("strategy", ">reads", ">swaps", ">peak live mappings", ">wrong checksums", ">mappings left"),
                results.mappedFile().stream()
                        .map(run -> List.of(
                                run.strategy(),
                                Numbers.count((double) run.reads()),
                                Numbers.count((double) run.swaps()),
                                Numbers.count((double) run.peakMappings()),
                                Numbers.count((double) run.wrongChecksums()),
                                Numbers.count((double) run.mappingsLeft())))
                        .toList(),
                List.of());
    }

    /** Returns each target beside what was measured. */
    public Table targets() {
        return Table.of(
                List.of("scenario", "conditions", "subject", "target", ">measured", "outcome"),
                results.targets().stream()
                        .map(verdict -> List.of(
                                verdict.scenario(),
                                verdict.conditions(),
                                verdict.subject(),
                                verdict.goal(),
                                verdict.measured(),
                                verdict.outcome().label()))
                        .toList(),
                List.of());
    }

    private static String roleOf(Row row) {
        Family family = row.family();
        return (family == null ? "" : family.label() + " ") + row.role().label();
    }

    private Optional<Point> savedAs(Point point) {
        return saved.stream()
                .filter(old -> old.sharesConditionsWith(point)
                        && old.row().subject().equals(point.row().subject()))
                .findFirst();
    }
}
