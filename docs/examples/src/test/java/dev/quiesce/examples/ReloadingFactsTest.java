package dev.quiesce.examples;

import static dev.quiesce.contract.Checks.assertRefused;
import static dev.quiesce.examples.Archive.bytesOf;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.Guard;
import dev.quiesce.RcuDomain;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.Reloadable;
import dev.quiesce.cache.Loader;
import dev.quiesce.cache.ResourceCache;
import dev.quiesce.contract.Fixture;
import dev.quiesce.contract.Resource;
import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedByInterruptException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The README's examples, and what reloading.md says of one strategy or one JDK. */
class ReloadingFactsTest {
    private final List<String> sent = new ArrayList<>();

    @TempDir
    Path folder;

    @Test
    void readmeExampleServesTheOldFile() throws IOException {
        File oldFile = Reload.writeZip(folder.resolve("old.zip"), "old");
        File newFile = Reload.writeZip(folder.resolve("new.zip"), "new");
        // snippet: reload
        try (ReclamationDomain domain = ReclamationDomain.create("hazptr");
                Reloadable<ZipFile> site = Reloadable.of(domain, new ZipFile(oldFile))) {
            // On any number of threads: the file stays open until read returns.
            send(site.read(zip -> bytesOf(zip, "index.html")));

            // On any thread, at any time: the old file closes once its last reader has left.
            site.set(new ZipFile(newFile));
        }
        // end snippet
        assertEquals(List.of("old"), sent);
    }

    @Test
    void readmeCacheServesAFileThatIsInvalidatedThroughAnInterrupt() throws IOException {
        File file = Reload.writeZip(folder.resolve("site.zip"), "page");
        Thread.currentThread().interrupt();
        try (ReclamationDomain domain = ReclamationDomain.create("hazptr")) {
            // snippet: readme-cache
            Loader<File, ZipFile> open = ZipFile::new;
            var builder = ResourceCache.builder(domain, open, ZipFile::close);
            try (var sites = builder.maximumSize(100).maximumOpen(200).build()) {
                send(sites.read(file, zip -> bytesOf(zip, "index.html"))); // Opened once, however many threads ask.
                sites.invalidate(file); // Closed once its last reader has left.
            }
            // end snippet
            assertEquals(1, domain.stats().retired());
        }
        assertTrue(Thread.interrupted());
        assertEquals(List.of("page"), sent);
    }

    @ParameterizedTest
    @CsvSource({"hazptr, 1", "rcu, 20"})
    void oneStuckReadKeepsOpenItsOwnValueOrEveryReplacedOne(String strategy, int stayOpen) {
        List<Resource> replaced = new ArrayList<>();
        try (ReclamationDomain domain = ReclamationDomain.create(strategy, Fixture.MANUAL);
                Reloadable<Resource> current = Reloadable.of(domain, new Resource());
                Guard stuck = domain.lease()) {
            Resource inUse = current.get(stuck);
            for (int reload = 0; reload < 20; reload++) {
                replaced.add(current.read(value -> value));
                current.set(new Resource());
            }
            domain.reclaim();
            inUse.use();
            assertEquals(
                    stayOpen,
                    replaced.stream().filter(value -> !value.isDisposed()).count());
        }
        replaced.forEach(Resource::assertDisposedOnce);
    }

    private void send(byte[] page) {
        sent.add(new String(page, UTF_8));
    }

    @Test
    void oneInterruptedReaderClosesAFileChannelForAll() throws IOException {
        FileChannel channel = FileChannel.open(Files.writeString(folder.resolve("file"), "contents"));
        try (ReclamationDomain domain = ReclamationDomain.create("rcu");
                Reloadable<FileChannel> current = Reloadable.of(domain, channel)) {
            Thread.currentThread().interrupt();
            assertThrows(
                    ClosedByInterruptException.class, () -> current.read(file -> file.read(ByteBuffer.allocate(1), 0)));
            assertTrue(Thread.interrupted());
            assertFalse(channel.isOpen());
        }
    }

    @Test
    void underQsbrAReaderRegistersAndReports() {
        Resource first = new Resource();
        try (RcuDomain domain = (RcuDomain) ReclamationDomain.create("qsbr");
                Reloadable<Resource> current = Reloadable.of(domain, first)) {
            assertRefused(() -> current.read(Resource::isDisposed), "register");
            domain.registerThread();
            assertFalse(current.read(Resource::isDisposed));
            CompletableFuture<Void> closed = current.set(new Resource());
            domain.reclaim();
            first.use();
            domain.quiescentState();
            domain.threadOffline();
            closed.join();
            first.assertDisposedOnce();
            domain.unregisterThread();
        }
    }

    @Test
    void anObjectRetiredTwiceIsDisposedTwice() {
        AtomicInteger closes = new AtomicInteger();
        AutoCloseable resource = closes::incrementAndGet;
        try (ReclamationDomain domain = ReclamationDomain.create("rcu")) {
            domain.retire(resource);
            domain.retire(resource);
        }
        assertEquals(2, closes.get());
    }

    /** The recipe is newer than our source level, so another JVM runs it from source. */
    @Test
    @EnabledForJreRange(minVersion = 22)
    void mappedFileOutlastsInterruptsAndIsUnmappedAfterItsLastReader() throws Exception {
        Path output = folder.resolve("output");
        Process check = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-XX:TieredStopAtLevel=1",
                        "-cp",
                        System.getProperty("java.class.path"),
                        "src/test/java22/MappedFileCheck.java",
                        folder.toString())
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start();
        try {
            assertTrue(check.waitFor(100, TimeUnit.SECONDS), "The check hangs");
            assertEquals(0, check.exitValue(), Files.readString(output));
        } finally {
            check.destroyForcibly();
        }
    }
}
