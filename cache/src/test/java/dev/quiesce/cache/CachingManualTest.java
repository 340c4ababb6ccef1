package dev.quiesce.cache;

import static dev.quiesce.contract.Checks.BRIEFLY;
import static dev.quiesce.contract.Checks.assertRefused;
import static dev.quiesce.contract.Eventually.PATIENCE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.ReclamationDomain;
import dev.quiesce.Retained;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The recipe in docs/caching.md, with an interrupt, a time-out and a shutdown. */
class CachingManualTest extends UnderEachStrategy {
    private static final String PAGE = "index.html";

    @TempDir
    Path folder;

    private Archives archives;
    private Path file;

    static final class Archives {
        // snippet: archives
        private final ResourceCache<Path, ZipFile> open;

        Archives(ReclamationDomain domain) {
            open = ResourceCache.builder(domain, (Path file) -> new ZipFile(file.toFile()), ZipFile::close)
                    .maximumSize(64) // Keep this many for reuse,
                    .maximumOpen(128) // and never have more than this many open.
                    .build();
        }

        byte[] read(Path file, String name) throws IOException {
            return open.read(file, zip -> bytesOf(zip, name)); // Return a copy: zip may close once this returns.
        }

        CompletableFuture<Void> changed(Path file) {
            return open.invalidate(file); // Completes when the old file has been closed.
        }
        // end snippet

        private static byte[] bytesOf(ZipFile zip, String name) throws IOException {
            ZipEntry entry = zip.getEntry(name);
            if (entry == null) {
                throw new FileNotFoundException(zip.getName() + " has no entry " + name);
            }
            try (InputStream stream = zip.getInputStream(entry)) {
                return stream.readAllBytes();
            }
        }
    }

    @BeforeEach
    void create() throws IOException {
        archives = new Archives(domain);
        file = folder.resolve("site.zip");
        publish("old");
    }

    @AfterEach
    void close() throws InterruptedException {
        assertTrue(archives.open.close(PATIENCE));
    }

    @Test
    void changedFileIsReadAfreshAndAnInterruptClosesNothing() throws IOException {
        Thread.currentThread().interrupt();
        assertEquals("old", page());
        assertTrue(Thread.interrupted());
        assertEquals("old", page());
        publish("new");
        CompletableFuture<Void> oldClosed = archives.changed(file);
        assertEquals("new", page());
        awaitDone(oldClosed);
    }

    @Test
    void missingFileOrEntryIsReported() {
        CompletionException failed =
                assertThrows(CompletionException.class, () -> archives.read(folder.resolve("absent.zip"), PAGE));
        assertInstanceOf(NoSuchFileException.class, failed.getCause());
        assertThrows(FileNotFoundException.class, () -> archives.read(file, "absent"));
    }

    @Test
    void shutdownThatTimesOutLeavesAHeldFileOpen() throws Exception {
        ZipFile zip;
        try (Retained<ZipFile> held = archives.open.retain(file)) {
            zip = held.get();
            assertFalse(archives.open.close(BRIEFLY));
            assertRefused(this::page, "closed");
            assertEquals(1, zip.size());
        }
        archives.open.close();
        assertRefused(zip::size, "closed");
    }

    private String page() throws IOException {
        return new String(archives.read(file, PAGE), UTF_8);
    }

    private void publish(String text) throws IOException {
        Path next = folder.resolve("next.zip");
        try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(next))) {
            zip.putNextEntry(new ZipEntry(PAGE));
            zip.write(text.getBytes(UTF_8));
        }
        Files.move(next, file, REPLACE_EXISTING);
    }
}
