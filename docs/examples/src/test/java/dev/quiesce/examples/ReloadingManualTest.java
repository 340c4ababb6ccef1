package dev.quiesce.examples;

import static dev.quiesce.contract.Checks.BRIEFLY;
import static dev.quiesce.contract.Checks.assertRefused;
import static dev.quiesce.contract.Eventually.PATIENCE;
import static dev.quiesce.examples.Reload.PAGE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.contract.Fixture;
import dev.quiesce.contract.Registration;
import dev.quiesce.contract.Worker;
import java.io.File;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeoutException;
import java.util.zip.ZipException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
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
        assertTrue(archive.close(PATIENCE));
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
    void tasksThatAShutdownDrainsHoldTheirFileUntilTheyAreRun() throws Exception {
        ExecutorService pool = Executors.newSingleThreadExecutor();
        Semaphore never = new Semaphore(0);
        var unused = pool.submit(() -> never.tryAcquire(PATIENCE.toSeconds(), SECONDS));
        CompletableFuture<byte[]> answer = archive.readAsync(PAGE, pool);
        List<Runnable> drained = pool.shutdownNow();
        assertFalse(archive.close(BRIEFLY));
        Thread.currentThread().interrupt();
        drained.forEach(Runnable::run);
        assertTrue(Thread.interrupted());
        assertEquals("old", text(answer.join()));
    }

    @Test
    @DisabledOnOs(value = OS.WINDOWS, disabledReason = "An open file cannot be replaced there")
    void aFileRenamedOverTheOldOneLeavesItsReadersTheOldContents() throws IOException {
        try (InputStream reader = archive.open(PAGE)) {
            Files.move(newFile.toPath(), oldFile.toPath(), StandardCopyOption.ATOMIC_MOVE);
            var unused = archive.reload(oldFile);
            assertEquals("new", page());
            assertEquals("old", text(reader.readAllBytes()));
        }
    }

    /** What happens to a coroutine that suspends on one thread and resumes on another. */
    @Test
    void aRetainedMayCloseOnAnotherThreadAndAGuardMayNot() throws IOException {
        Worker resumed = fixture.worker("resumed");
        try (Registration registration = Registration.of(domain);
                Guard guard = domain.enter()) {
            resumed.run(() -> assertRefused(guard::close, "thread"));
            assertTrue(guard.belongsTo(domain), "The guard is still open");
        }
        InputStream retaining = archive.open(PAGE);
        CompletableFuture<Void> oldClosed = archive.reload(newFile);
        resumed.run(retaining::close);
        oldClosed.join();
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
