package dev.quiesce.stress.server;

import static dev.quiesce.contract.Eventually.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.BufferedOutputStream;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.util.List;
import java.util.regex.Pattern;

/** What slf4j-simple prints while this is open. */
final class CapturedLog implements AutoCloseable {
    private final ByteArrayOutputStream text = new ByteArrayOutputStream();
    private final PrintStream original = System.err;

    CapturedLog() {
        // The logger flushes after a message and its stack, so no entry is seen in part.
        System.setErr(new PrintStream(new BufferedOutputStream(text, 1 << 20), false, UTF_8));
    }

    /** Returns the entries of {@code log}, each with its stack, that have {@code word}. */
    static List<String> entries(String log, String word) {
        return Pattern.compile("(?m)^(?=\\[.*] (WARN|ERROR) )")
                .splitAsStream(log)
                .filter(entry -> entry.contains(word))
                .toList();
    }

    List<String> entries(String word) {
        return entries(text.toString(UTF_8), word);
    }

    /** Waits for an entry with {@code word}, and fails if there are more. */
    String awaitOnly(String word) {
        eventually("the log mentions " + word, () -> !entries(word).isEmpty());
        List<String> entries = entries(word);
        assertEquals(1, entries.size(), entries::toString);
        return entries.get(0);
    }

    @Override
    public void close() {
        System.setErr(original);
    }
}
