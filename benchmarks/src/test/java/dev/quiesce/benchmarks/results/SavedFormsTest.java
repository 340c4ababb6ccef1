package dev.quiesce.benchmarks.results;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.gson.JsonParser;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class SavedFormsTest {
    private static final String SAVED = ResultsJson.render(Samples.typical());

    @TempDir
    Path folder;

    private Results read(String text) throws IOException {
        return ResultsJson.read(Files.writeString(folder.resolve("saved.json"), text));
    }

    @Test
    void aSavedRunReadsBackEqual() throws IOException {
        assertEquals(Samples.typical(), read(SAVED));
    }

    /** The file is part of a real run, and must never change: users have files like it. */
    @Test
    void aFileOfTheFirstFormatOpensWhole() throws IOException {
        try (InputStream file = getClass().getResourceAsStream("format-1.json")) {
            String stored = new String(file.readAllBytes(), StandardCharsets.UTF_8);
            assertEquals(JsonParser.parseString(stored), JsonParser.parseString(ResultsJson.render(read(stored))));
        }
    }

    static Stream<String> damaged() {
        return Stream.of(
                "",
                "[]",
                "null",
                "{}",
                "{\"quiesceResultsFormat\": 1}",
                SAVED.substring(0, SAVED.length() / 2),
                SAVED + "}",
                SAVED.replace("Format\": 1", "Format\": 1.5"),
                SAVED.replace("Format\": 1", "Format\": null"),
                SAVED.replace("900.0", "-900.0"),
                SAVED.replace("\"OURS\"", "\"THEIRS\""),
                SAVED.replace("\"value\": 2.0", "\"value\": \"fast\""),
                SAVED.replace("\"value\": 2.0", "\"value\": -2.0"),
                SAVED.replace("\"value\": 2.0,", ""),
                SAVED.replace("\"rows\": [", "\"rows\": [null,"),
                SAVED.replace("\"threads\": 4,", ""),
                SAVED.replace("\"cpu\"", "\"other\""));
    }

    @ParameterizedTest(name = "{index}")
    @MethodSource("damaged")
    void aDamagedFileGetsOneLineThatNamesIt(String text) {
        String message = assertThrows(UsageException.class, () -> read(text)).getMessage();
        assertEquals(1, message.lines().count(), message);
        assertTrue(message.contains("saved.json"), message);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            "OURS" | "mine" | the role "mine" is none of [OURS
            900.0  | "n/a"  | a number was expected in place of "n/a"
            "Made up" | Made up | valid JSON at line 12 column
            """)
    void aBadValueIsNamedOrPlaced(String good, String bad, String expected) {
        String message = assertThrows(UsageException.class, () -> read(SAVED.replace(good, bad)))
                .getMessage();

        assertTrue(message.contains(expected), message);
    }

    @Test
    void aRoleMayBeSpelledAsItIsPrinted() throws IOException {
        assertEquals(Samples.typical(), read(SAVED.replace("\"OURS\"", "\"ours\"")));
    }

    @Test
    void anotherFormatIsRefusedByNumber() {
        String newer = SAVED.replace("Format\": 1", "Format\": 2");
        String message = assertThrows(UsageException.class, () -> read(newer)).getMessage();
        assertTrue(message.contains("has format 2, and this version reads format 1"), message);
    }

    @Test
    void csvHasALineForEachRowAndKeepsNamesAsText() throws IOException {
        List<CSVRecord> lines = CSVFormat.RFC4180
                .builder()
                .setHeader()
                .get()
                .parse(new StringReader(ResultsCsv.render(Samples.typical())))
                .getRecords();
        assertEquals(8, lines.size());
        assertEquals("5.0", lines.get(0).get("speedupOverBestPeer"));
        assertEquals("900.0", lines.get(0).get("peak garbage (objects)"));
        assertEquals("'" + Samples.AWKWARD_NAME, lines.get(1).get("subject"));
        assertEquals("no compiler", lines.get(5).get("missing"));
        assertEquals("true", lines.get(6).get("oversubscribed"));
    }

    @Test
    void familiesModesAndNoiseReadBackEqual() throws IOException {
        Results run = Samples.with(new Noise(9, 1), Samples.run(Samples.section(false, Samples.families())));

        assertEquals(run, read(ResultsJson.render(run)));
        assertTrue(ResultsCsv.render(run).lines().anyMatch(line -> line.matches(".*rcu/no-flag.*handshake.*")));
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
    void anyUnicodeEncodingOpensWithOrWithoutItsMark(String encoding) throws IOException {
        String text = SAVED.replace("Test CPU", "Xeon\u00AE").replace("\n", "\r\n");
        for (String mark : List.of("", "\uFEFF")) {
            Path file = Files.write(folder.resolve("encoded.json"), (mark + text).getBytes(encoding));

            assertEquals(read(text), ResultsJson.read(file));
        }
    }

    @Test
    void aCodePageIsRefusedRatherThanGuessed() throws IOException {
        Path file = Files.writeString(
                folder.resolve("latin.json"), SAVED.replace("Test CPU", "Xeon\u00AE"), StandardCharsets.ISO_8859_1);

        assertTrue(assertThrows(UsageException.class, () -> ResultsJson.read(file))
                .getMessage()
                .contains("save it again as UTF-8"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"1.0", "1e0", "\"1\""})
    void theFormatIsANumberHoweverItIsSpelled(String one) throws IOException {
        assertEquals(Samples.typical(), read(SAVED.replace("Format\": 1", "Format\": " + one)));
    }
}
