package dev.quiesce.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.quiesce.benchmarks.report.Report;
import dev.quiesce.benchmarks.report.StudyAdvice;
import dev.quiesce.benchmarks.results.Noise;
import dev.quiesce.benchmarks.results.Results;
import dev.quiesce.benchmarks.results.ResultsCsv;
import dev.quiesce.benchmarks.results.ResultsJson;
import dev.quiesce.benchmarks.results.Tables;
import dev.quiesce.benchmarks.results.UsageException;
import dev.quiesce.benchmarks.suite.Preset;
import java.io.IOException;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Where a run's results go: the options that say so, and the writing. */
final class Outputs {
    /** Sets the default of {@code --output}. The script points it into the module's build folder. */
    private static final String DIRECTORY_PROPERTY = "quiesce.benchmarks.output";

    enum Format {
        TABLE,
        JSON,
        CSV
    }

    @Option(
            names = {"-o", "--output"},
            paramLabel = "DIR",
            description =
                    "Where results.json, results.csv, jmh.json, jmh.log and index.html go (default: ${DEFAULT-VALUE}).")
    private Path directory = Path.of(System.getProperty(DIRECTORY_PROPERTY, "quiesce-report"));

    @Option(
            names = "--format",
            paramLabel = "NAME",
            description = "What goes to standard output: table (default), json or csv.")
    private Format format = Format.TABLE;

    @Option(names = "--targets", description = "Also show the project's own targets beside what was measured.")
    private boolean targets;

    /** Opening this first also shows that the folder is writable, before minutes are spent. */
    PrintStream openLog() {
        try {
            return new PrintStream(
                    Files.newOutputStream(Files.createDirectories(directory).resolve("jmh.log")), true, UTF_8);
        } catch (IOException e) {
            throw UsageException.cannot("write to", directory, e);
        }
    }

    /** The saved run always has the targets, so that they can be shown later. */
    void show(Results results, @Nullable Results baseline, Preset preset, PrintWriter out, PrintWriter err) {
        boolean targetsAlone = preset == Preset.TARGETS;
        Results shown = targets || targetsAlone ? results : results.withoutTargets();
        Tables tables = new Tables(shown, baseline);
        if (format != Format.TABLE) {
            Noise.warning(results).ifPresent(warning -> err.println("WARNING: " + warning));
        }
        String json = ResultsJson.render(results);
        String csv = ResultsCsv.render(results);
        out.print(
                switch (format) {
                    case TABLE -> targetsAlone ? tables.targetsText() : tables.text();
                    case JSON -> json;
                    case CSV -> csv;
                });
        out.flush();
        write("results.json", json);
        write("results.csv", csv);
        write("index.html", Report.render(shown, baseline));
        if (format == Format.TABLE) {
            out.println("Report: " + directory.resolve("index.html"));
        }
        results.scenarios().stream()
                .flatMap(section -> StudyAdvice.of(results, section).stream())
                .forEach(advice ->
                        (format == Format.TABLE ? out : err).println("\n" + advice.replaceAll("\\p{Cntrl}", "?")));
    }

    void write(String name, String text) {
        try {
            Files.writeString(Files.createDirectories(directory).resolve(name), text);
        } catch (IOException e) {
            throw UsageException.cannot("write", directory.resolve(name), e);
        }
    }
}
