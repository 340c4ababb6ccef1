package dev.quiesce.benchmarks.report;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.benchmarks.results.Noise;
import dev.quiesce.benchmarks.results.Samples;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReportTest {
    private static final String PAGE = Report.render(Samples.typical(), null);

    private static long count(String text, String part) {
        return Pattern.compile(part, Pattern.LITERAL).matcher(text).results().count();
    }

    @Test
    void thePageLoadsNothingAndNoNameBecomesMarkup() {
        assertTrue(PAGE.contains("default-src 'none'"), "the browser refuses the page any other file");
        assertTrue(PAGE.contains("Apache Software Foundation"), "the chart library is inside, with its licence");
        assertFalse(PAGE.contains("<b id=bold>"));
        assertTrue(PAGE.contains("{{data}}$1"));
    }

    @Test
    void aNoisyRunsPageHasTheWarning() {
        assertTrue(Report.render(Samples.with(new Noise(3, 3), Samples.typical()), null)
                .contains("These figures are noisy"));
        assertFalse(PAGE.contains("These figures are noisy"));
    }

    @Test
    @Tag("browser")
    void chromiumDrawsTheAdviceAndEveryChart(@TempDir Path folder) throws Exception {
        String page = renderInChromium(PAGE, folder);
        assertTrue(page.contains("<body data-state=\"drawn\">"), "the page's script did not finish");
        String main = page.substring(page.indexOf("<main>"), page.indexOf("</main>"));
        assertTrue(main.contains("5.00x faster than lock"), main);
        assertEquals(3, count(main, "<svg"), "two score charts and one of garbage");
        assertEquals(2, count(main, ">best peer</text>"));
        assertEquals(1, count(main, ">floor</text>"));
        assertTrue(count(main, "stroke=\"#1b2430\"") >= 3 * 7, "three strokes for each row's error bar");
        assertTrue(main.contains("liburcu is missing: no compiler"));
        assertTrue(main.contains("&lt;b id=bold&gt;"));
        assertFalse(main.contains("<b id="));
        assertTrue(page.contains("<p id=\"warning\" role=\"alert\" hidden"), "a quiet run has no warning");
    }

    @Test
    @Tag("browser")
    void chromiumDrawsAStudyWithItsNameAsText(@TempDir Path folder) throws Exception {
        String page = renderInChromium(Report.render(Samples.study(5), null), folder);
        assertTrue(page.contains("<body data-state=\"drawn\">"), "the page's script did not finish");
        String main = page.substring(page.indexOf("<main>"), page.indexOf("</main>"));
        assertTrue(main.contains("&lt;b id=bold&gt;{{data}}$1, use rcu with threshold 1024"), main);
        assertFalse(main.contains("<b id="));
        assertEquals(1 + 3 * 4, count(main, "<svg"), "the trade-off, and four figures against three conditions");
        assertEquals(3 * 2, count(main, "fill-opacity=\"0.16\""), "an error band for each condition and subject");
    }

    private static String renderInChromium(String page, Path folder) throws IOException, InterruptedException {
        List<String> command = new ArrayList<>(List.of(
                System.getenv().getOrDefault("CHROMIUM", "chromium"),
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--user-data-dir=" + folder.resolve("profile"),
                "--dump-dom"));
        if (System.getProperty("user.name").equals("root")) {
            command.add("--no-sandbox");
        }
        command.add(
                Files.writeString(folder.resolve("index.html"), page).toUri().toString());
        Path dom = folder.resolve("dom.html");
        Path log = folder.resolve("chromium.log");
        Process chromium = new ProcessBuilder(command)
                .redirectOutput(dom.toFile())
                .redirectError(log.toFile())
                .start();
        try {
            assertEquals(0, chromium.waitFor(), Files.readString(log));
        } finally {
            chromium.destroyForcibly();
        }
        return Files.readString(dom);
    }
}
