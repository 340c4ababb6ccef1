package dev.quiesce.benchmarks;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.gson.JsonParser;
import dev.quiesce.benchmarks.results.Metric;
import dev.quiesce.benchmarks.results.Numbers;
import dev.quiesce.benchmarks.results.Point;
import dev.quiesce.benchmarks.results.Results;
import dev.quiesce.benchmarks.results.ResultsJson;
import dev.quiesce.benchmarks.results.Row;
import dev.quiesce.benchmarks.results.Samples;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CompareTest {
    private final StringWriter out = new StringWriter();
    private final StringWriter err = new StringWriter();

    @TempDir
    Path folder;

    /** In {@code line}, % stands for the temporary folder. */
    private int compare(String line) {
        String[] args = Stream.of(("-o %/out " + line).split(" ", -1))
                .map(word -> word.replace("%", folder.toString()))
                .toArray(String[]::new);
        return Compare.commandLine()
                .setOut(new PrintWriter(out, true))
                .setErr(new PrintWriter(err, true))
                .execute(args);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            -s raed                     | choose from: mapped-file, read, mixed
            -s read -u rcuu             | swapper
            -s synchronize -p reader=x  | choose from: busy, bursty, idle
            -s synchronize -p raeder=x  | choose from: reader
            --preset fast               | FULL
            --fence half                | choose from: auto, full, membarrier
            --format xml                | CSV
            -t 0                        | must be 1 or more
            --nonsense                  | Unknown option
            --file %/absent             | no such file
            --file %/empty              | it is empty
            --file %                    | not a regular file
            --baseline %/empty          | is not a saved run
            --load %/absent             | no such file
            -- -wi many                 | JMH refused
            -s write -t 4               | No chosen row of write can run with -t 4
            -s read-virtual -t 1,2      | can run with -t 1
            -s mapped-file -t 4         | No chosen row of mapped-file
            -s set -p reads=101         | from 0 to 100
            -s set -p size=0            | from 1 to
            -s set -p size=1 -p keys=2  | two names for size
            -s set -p skew=steep        | uniform, zipf
            -s set -p reads             | NAME=VALUES
            -s read --file %/empty      | would not run
            --load %/empty -u rcu       | --subject has no effect with --load
            --list -t 2                 | --threads has no effect with --list
            --class-path x              | use java -cp
            --structure no.Such         | --class-path
            --structure java.lang.String| must implement dev.quiesce.benchmarks.Structure
            --structure stack           | use -s stack
            -- -psize=3                 | use --subject or --param
            -- -r 500us                 | whole number of milliseconds
            -- -foe false               | never stops the others
            -- -t 4                     | use --threads
            """)
    void badInputGetsOneLineAndNothingRuns(String line, String expected) throws IOException {
        Files.createFile(folder.resolve("empty"));
        assertEquals(2, compare(line));
        assertEquals(1, err.toString().lines().count(), err.toString());
        assertTrue(err.toString().contains(expected), err.toString());
        assertFalse(Files.exists(folder.resolve("out")));
    }

    @Test
    void aStrategyFromAnotherJarIsMeasuredSavedAndShownAgain() throws IOException {
        assertEquals(0, compare("--preset smoke -s mapped-file,stalled-reader -u outside -- -i 3"), err.toString());
        Results results = ResultsJson.read(folder.resolve("out/results.json"));
        assertEquals("outside", results.mappedFile().get(0).strategy());
        Row row = results.scenarios().get(0).groups().get(0).rows().get(0);
        assertNotNull(row.score().error(), "three iterations give an error, where the preset's one would not");
        assertTrue(row.metrics().get(Metric.PEAK_GARBAGE.name()) >= 99_999, row.toString());
        assertEquals(
                1,
                JsonParser.parseString(Files.readString(folder.resolve("out/jmh.json")))
                        .getAsJsonArray()
                        .size());
        assertTrue(Files.readString(folder.resolve("out/index.html")).contains("stalled-reader"));

        assertEquals(0, compare("--load %/out/results.json --baseline %/out/results.json"));
        assertTrue(out.toString().contains("1.00x (tie)"), out.toString());
    }

    @Test
    void aRowThatThrowsSaysWhyAndFailsTheRunButNotTheNextRow() {
        assertEquals(1, compare("--preset smoke -s mixed -u qsbr -t 1 -p updatesPerSecond=0,1000 -- -i 5"));
        assertTrue(
                out.toString().contains("qsbr is missing: failed (see jmh.log): java.lang.ArithmeticException"),
                out.toString());
        Row next = ResultsJson.read(folder.resolve("out/results.json"))
                .scenarios()
                .get(0)
                .groups()
                .get(1)
                .rows()
                .get(0);
        assertTrue(next.metrics().containsKey("updates"), "the next row still runs, and reports its gauge");
    }

    @Test
    void anOptionThatSomeScenariosCannotFollowNamesThem() {
        assertEquals(0, compare("--dry-run -s read,write,set,heap-trees -u rcu -t 4 -p size=3 -p size=5"));
        assertEquals(
                List.of(
                        "compare: -t 4 does not apply to write",
                        "compare: -p size=3 does not apply to read, write",
                        "compare: -p size=5 does not apply to read, write",
                        "compare: -s heap-trees has no row under the other options"),
                err.toString().lines().toList());
    }

    @Test
    void theListShowsScenariosAndSubjects() {
        assertEquals(0, compare("--list"));
        assertTrue(
                out.toString()
                        .contains(
                                "read *: Reads, one guard each\n    subjects: epoch, epoch/no-flag, hazptr, hazptr/no-flag, outside"),
                out.toString());
    }

    @Test
    void targetsAreShownOnlyWhenAskedForAndAlwaysSaved() throws IOException {
        Files.writeString(folder.resolve("saved.json"), ResultsJson.render(Samples.typical()));

        assertEquals(0, compare("--load %/saved.json"));
        assertFalse((out + Files.readString(folder.resolve("out/index.html"))).contains("a goal"));

        assertEquals(0, compare("--load %/out/results.json --targets"));
        assertTrue(out.toString().contains("a goal"), out.toString());
        assertTrue(Files.readString(folder.resolve("out/index.html")).contains("a goal"));
    }

    @Test
    void aRunSaysWhatAFenceCostsAndOneSavedWithoutThatDoesNot() throws IOException {
        Files.writeString(folder.resolve("saved.json"), ResultsJson.render(Samples.typical()));
        assertEquals(0, compare("--load %/saved.json"));
        assertFalse(out.toString().contains("A full fence costs"), out.toString());

        assertEquals(0, compare("--preset smoke -s mapped-file -u rcu"), err.toString());
        Double nanos =
                ResultsJson.read(folder.resolve("out/results.json")).machine().fenceNanos();
        assertNotNull(nanos);
        assertTrue(out.toString().contains("A full fence costs " + Numbers.figure(nanos) + " ns"), out.toString());
    }

    @Test
    void theFirstDomainIsTimedInAJvmOfItsOwnWithTheClassesThatItLoads() {
        assertEquals(0, compare("--preset smoke -s first-domain -u rcu"), err.toString());

        Point start = Results.points(
                        ResultsJson.read(folder.resolve("out/results.json")).scenarios())
                .get(0);
        assertTrue(start.row().metrics().get("classesLoaded") > 10, start.row().toString());
        assertTrue(
                start.row().metrics().get("untilClosed") > start.score().value(),
                start.row().toString());
    }

    @Test
    void aTailIsScoredByItsGaugeAndAFencedRowSaysSo() {
        assertEquals(0, compare("--preset smoke -s read-fenced,tail-stall -u qsbr"), err.toString());

        List<Point> points = Results.points(
                ResultsJson.read(folder.resolve("out/results.json")).scenarios());
        assertEquals("full", points.get(0).row().fence());
        Point tail = points.get(1);
        assertEquals("p99 ns", tail.section().unit());
        assertTrue(
                tail.score().value() >= tail.row().metrics().get("latencyP50"),
                tail.row().toString());
        assertTrue(
                tail.score().value() <= tail.row().metrics().get("latencyP999"),
                tail.row().toString());
    }
}
