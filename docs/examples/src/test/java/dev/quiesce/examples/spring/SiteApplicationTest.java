package dev.quiesce.examples.spring;

import static dev.quiesce.examples.spring.SiteApplication.CLOSED;
import static dev.quiesce.examples.spring.SiteApplication.LISTENING;
import static dev.quiesce.examples.spring.SiteApplication.STUCK;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** Runs the recipe of spring-boot.md in a JVM of its own. One test covers its whole life, since starting takes seconds. */
@DisabledOnOs(value = OS.WINDOWS, disabledReason = "It has no SIGTERM")
class SiteApplicationTest {
    private static final String LOOPBACK = "127.0.0.1";
    private static final Duration PATIENCE = Duration.ofSeconds(60);
    private static final int KILLED_BY_SIGTERM = 128 + 15;

    private final HttpClient client = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .proxy(HttpClient.Builder.NO_PROXY)
            .build();

    @TempDir
    Path folder;

    private Process application;
    private String port;

    @BeforeEach
    void startApplication() throws IOException {
        application = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-XX:TieredStopAtLevel=1",
                        "-XX:+UseSerialGC",
                        "-Djava.io.tmpdir=" + folder,
                        "-cp",
                        System.getProperty("java.class.path"),
                        SiteApplication.class.getName(),
                        "--server.address=" + LOOPBACK,
                        "--server.port=0",
                        "--management.endpoint.health.show-details=always",
                        "--spring.lifecycle.timeout-per-shutdown-phase=200ms",
                        "--site.file=" + writeZip("first"),
                        "--site.close-timeout=500ms",
                        "--site.longest-read=100ms")
                .redirectErrorStream(true)
                .redirectOutput(folder.resolve("log").toFile())
                .start();
    }

    @AfterEach
    void killApplication() throws InterruptedException {
        application.destroyForcibly().waitFor();
    }

    @Test
    void stuckRequestHoldsOneFileShowsInHealthAndDoesNotStopShutdown() throws Exception {
        await("the port", () -> !logged(LISTENING + "(\\d+)\\R").isEmpty());
        port = logged(LISTENING + "(\\d+)\\R").get(0).group(1);
        assertEquals("first", get("/pages/index.html").body());
        assertEquals(404, get("/pages/absent.html").statusCode());
        assertEquals(200, get("/actuator/health").statusCode());

        CompletableFuture<HttpResponse<String>> stuck = sendStuckRequest();
        reload("second");
        reload("third");
        assertEquals("third", get("/pages/index.html").body());
        await("the second file to close", () -> log().contains(CLOSED + "third"));
        await("bad health", () -> get("/actuator/health/oldFiles").statusCode() == 503);
        assertFalse(log().contains(CLOSED + "second"), "The first file was closed under its reader");

        application.getOutputStream().write('\n');
        application.getOutputStream().flush();
        assertEquals("first", stuck.get().body());
        await("the first file to close", () -> log().contains(CLOSED + "second"));
        await("good health", () -> get("/actuator/health").statusCode() == 200);

        var unused = sendStuckRequest();
        reload("fourth");
        assertShutdownLeavesOnlyTheFileInUseOpen();
    }

    private void assertShutdownLeavesOnlyTheFileInUseOpen() throws Exception {
        // Process.destroy would close standard input too, and so end the request.
        assertTrue(application.toHandle().destroy());
        assertTrue(application.waitFor(PATIENCE.toSeconds(), TimeUnit.SECONDS), "It outlived SIGTERM:\n" + log());
        String log = log();
        assertEquals(KILLED_BY_SIGTERM, application.exitValue(), log);
        int reloadable = log.indexOf("Gave up closing a Reloadable of domain files after 500 ms. Still open: 1 of");
        int domain = log.indexOf("Gave up closing domain files after 500 ms, held up by thread");
        assertTrue(0 <= reloadable && reloadable < domain, log);
        assertFalse(log.contains(CLOSED + "fourth"), log);
    }

    private CompletableFuture<HttpResponse<String>> sendStuckRequest() throws Exception {
        int before = logged(STUCK).size();
        var response = client.sendAsync(request("/stuck").build(), BodyHandlers.ofString());
        await("the request to begin its read", () -> logged(STUCK).size() > before);
        return response;
    }

    private void reload(String page) throws IOException, InterruptedException {
        HttpRequest post = request("/reload")
                .POST(BodyPublishers.ofString(writeZip(page).toString()))
                .build();
        assertEquals(200, client.send(post, BodyHandlers.discarding()).statusCode());
    }

    private HttpResponse<String> get(String path) throws IOException, InterruptedException {
        return client.send(request(path).build(), BodyHandlers.ofString());
    }

    private HttpRequest.Builder request(String path) {
        return HttpRequest.newBuilder(URI.create("http://" + LOOPBACK + ":" + port + path))
                .timeout(PATIENCE);
    }

    /** Writes a file whose name and whose one page both say {@code page}. */
    private Path writeZip(String page) throws IOException {
        Path file = folder.resolve(page + ".zip");
        try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(file))) {
            zip.putNextEntry(new ZipEntry("index.html"));
            zip.write(page.getBytes(UTF_8));
        }
        return file;
    }

    /** Polls, since no latch reaches into another process. */
    private void await(String what, Callable<Boolean> condition) throws Exception {
        long start = System.nanoTime();
        while (!condition.call()) {
            boolean inTime = System.nanoTime() - start < PATIENCE.toNanos();
            assertTrue(inTime && application.isAlive(), "Waited in vain for " + what + ":\n" + log());
            Thread.sleep(20);
        }
    }

    private List<MatchResult> logged(String pattern) throws IOException {
        return Pattern.compile(pattern).matcher(log()).results().toList();
    }

    private String log() throws IOException {
        return new String(Files.readAllBytes(folder.resolve("log")), UTF_8);
    }
}
