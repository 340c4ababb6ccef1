package dev.quiesce.examples;

import static dev.quiesce.contract.Checks.BRIEFLY;
import static dev.quiesce.contract.Checks.assertRefused;
import static dev.quiesce.examples.Reload.PAGE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.ReclamationDomain;
import dev.quiesce.contract.Fixture;
import dev.quiesce.contract.Registration;
import java.io.File;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.zip.ZipException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** The recipes in reloading.md, with interrupts, time-outs and shutdowns. */
@ParameterizedClass
@ValueSource(strings = {"rcu", "qsbr", "hazptr", "epoch", "checked"})
class ReloadingManualTest {
    @Parameter
    String strategy;

    @TempDir
    Path folder;

    private final Fixture fixture = new Fixture(options -> ReclamationDomain.create(strategy, options));
    private final Queue<Runnable> tasks = new ArrayDeque<>();
    private ReclamationDomain domain;
    private File oldFile;
    private File newFile;
    private Archive archive;

    @BeforeEach
    void openArchive() throws IOException {
        domain = fixture.domain();
        oldFile = Reload.writeZip(folder.resolve("old.zip"), "old");
        newFile = Reload.writeZip(folder.resolve("new.zip"), "new");
        archive = new Archive(domain, oldFile);
    }

    /** Whatever a test did, no hold is left that would keep a file open. */
    @AfterEach
    void closeArchive() throws InterruptedException {
        assertTrue(archive.close(Duration.ofSeconds(30)));
        fixture.close();
    }

    @Test
    void anInterruptedReaderClosesTheFileForNobody() throws IOException {
        Thread.currentThread().interrupt();
        assertEquals("old", page());
        var unused = archive.reload(newFile);
        assertTrue(Thread.interrupted());
        assertEquals("new", page());
    }

    @Test
    void aFailedReloadOrReadLeavesTheOldFileInService() throws IOException {
        File broken = Files.writeString(folder.resolve("broken.zip"), "no zip").toFile();
        assertThrows(ZipException.class, () -> archive.reload(broken));
        assertThrows(FileNotFoundException.class, () -> archive.open("absent"));
        assertEquals("old", page());
    }

    @Test
    void closeKeepsTheInterruptFlagAndRefusesLaterWork() {
        Thread.currentThread().interrupt();
        archive.close();
        assertTrue(Thread.interrupted());
        assertRefused(this::page, "closed");
        assertRefused(() -> archive.reload(newFile), "closed");
        assertRefused(() -> archive.open(PAGE), "closed");
    }

    @Test
    void aTaskKeepsItsFileThroughAReloadAndAShutdown() throws Exception {
        CompletableFuture<byte[]> answer = archive.readAsync(PAGE, tasks::add);
        CompletableFuture<Void> oldClosed = archive.reload(newFile);
        assertFalse(archive.close(BRIEFLY));
        tasks.remove().run();
        assertEquals("old", text(answer.join()));
        oldClosed.join();
    }

    @Test
    void aTimeOutOrCancellationDoesNotCloseTheFileUnderItsTask() throws IOException {
        assertFailsWith(
                TimeoutException.class, archive.readAsync(PAGE, tasks::add).orTimeout(1, MILLISECONDS));
        assertTrue(archive.readAsync(PAGE, tasks::add).cancel(true));
        CompletableFuture<Void> oldClosed = archive.reload(newFile);
        while (!tasks.isEmpty()) {
            domain.barrier();
            assertFalse(oldClosed.isDone());
            tasks.remove().run();
        }
        oldClosed.join();
    }

    @Test
    void aTaskThatIsRejectedOrFailsLetsGo() throws IOException {
        ExecutorService stopped = Executors.newSingleThreadExecutor();
        stopped.shutdown();
        assertFailsWith(RejectedExecutionException.class, archive.readAsync(PAGE, stopped));
        assertFailsWith(UncheckedIOException.class, archive.readAsync("absent", Runnable::run));
        archive.reload(newFile).join();
    }

    @Test
    void aChildKeepsItsOwnParentOpenUntilItIsDisposed() throws Exception {
        InputStream child = archive.open(PAGE);
        CompletableFuture<Void> oldClosed = archive.reload(newFile);
        archive.reload(newFile).join();
        assertFalse(archive.close(BRIEFLY));
        Thread.currentThread().interrupt();
        assertEquals("old", text(child.readAllBytes()));
        assertTrue(Thread.interrupted());
        assertFalse(oldClosed.isDone());
        domain.retire(child);
        oldClosed.join();
    }

    private String page() throws IOException {
        try (Registration registration = Registration.of(domain)) {
            return text(archive.read(PAGE));
        }
    }

    private static String text(byte[] bytes) {
        return new String(bytes, UTF_8);
    }

    private static void assertFailsWith(Class<? extends Throwable> type, CompletableFuture<?> result) {
        assertInstanceOf(
                type, assertThrows(CompletionException.class, result::join).getCause());
    }
}
