package dev.quiesce.benchmarks.report;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.gson.Gson;
import dev.quiesce.benchmarks.results.Group;
import dev.quiesce.benchmarks.results.Machine;
import dev.quiesce.benchmarks.results.Noise;
import dev.quiesce.benchmarks.results.Point;
import dev.quiesce.benchmarks.results.Results;
import dev.quiesce.benchmarks.results.Row;
import dev.quiesce.benchmarks.results.Section;
import dev.quiesce.benchmarks.results.Sweeps;
import dev.quiesce.benchmarks.results.Table;
import dev.quiesce.benchmarks.results.Tables;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Renders a run as one HTML page that needs no other file. Everything that is decided is decided here; the page's
 * script only draws it, and sets each name as text.
 */
public final class Report {
    private static final String ECHARTS = "/META-INF/resources/webjars/echarts/5.3.1/dist/echarts.min.js";
    private static final Pattern SLOT = Pattern.compile("\\{\\{(\\w+)}}");

    private Report() {}

    private record Page(
            String started,
            Machine machine,
            String method,
            String baseline,
            String warning,
            List<String> legend,
            List<Advice> advice,
            Table mappedFile,
            Table targets,
            List<Chapter> scenarios) {}

    private record Chapter(
            String name,
            String title,
            String description,
            String unit,
            boolean higherIsBetter,
            List<Panel> panels,
            String advice,
            List<Sweep> sweeps) {}

    /** A line through a study: the values of one condition, and the index of the panel for each. */
    private record Sweep(String axis, List<String> values, List<Integer> panels) {}

    /** The points are in the order of the table's rows. */
    private record Panel(String label, boolean oversubscribed, Table table, List<Row> points) {}

    /** Returns the page for {@code results}, compared with {@code baseline} if there is one. */
    public static String render(Results results, @Nullable Results baseline) {
        Tables tables = new Tables(results, baseline);
        Page page = new Page(
                results.started(),
                results.machine(),
                results.method(),
                tables.baselineNote().orElse(""),
                Noise.warning(results).orElse(""),
                tables.legend(),
                Advice.of(results),
                tables.mappedFile(),
                tables.targets(),
                results.scenarios().stream()
                        .map(section -> chapter(results, section, tables))
                        .toList());
        Map<String, String> parts = Map.of(
                "style", resource("report.css"),
                "echarts", resource(ECHARTS),
                "charts", resource("charts.js"),
                "script", resource("report.js"),
                // Gson escapes <, > and &, so no name can end the script element that holds this.
                "data", new Gson().toJson(page));
        return SLOT.matcher(resource("report.html"))
                .replaceAll(slot -> Matcher.quoteReplacement(requireNonNull(parts.get(slot.group(1)))));
    }

    private static Chapter chapter(Results results, Section section, Tables tables) {
        List<Panel> panels = section.groups().stream()
                .map(group -> new Panel(
                        group.label(),
                        group.oversubscribed(),
                        tables.of(section, group),
                        section.ranking(group).stream().map(Point::row).toList()))
                .toList();
        return new Chapter(
                section.name(),
                section.title(),
                section.description(),
                section.unit(),
                section.higherIsBetter(),
                panels,
                StudyAdvice.of(results, section).orElse(""),
                Sweeps.of(section).stream()
                        .flatMap(study -> Sweeps.AXES.stream().map(axis -> sweep(study, axis)))
                        .toList());
    }

    private static Sweep sweep(Sweeps study, String axis) {
        List<Group> groups = study.along(axis);
        return new Sweep(
                axis,
                groups.stream().map(group -> Sweeps.value(group, axis)).toList(),
                groups.stream().map(study.section().groups()::indexOf).toList());
    }

    private static String resource(String name) {
        try (InputStream text = requireNonNull(Report.class.getResourceAsStream(name), name)) {
            return new String(text.readAllBytes(), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
