import static dev.quiesce.contract.Checks.BRIEFLY;
import static dev.quiesce.contract.Checks.assertRefused;
import static dev.quiesce.contract.Eventually.eventually;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.ReclamationDomain;
import dev.quiesce.Reloadable;
import dev.quiesce.contract.Fixture;
import dev.quiesce.contract.Worker;
import java.nio.channels.ClosedByInterruptException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Semaphore;

/** Tests {@link MappedFile} in a Reloadable. ReloadingFactsTest runs it, on JDK 22 or later. */
final class MappedFileCheck {
    public static void main(String[] args) throws Exception {
        Path path = Files.write(Path.of(args[0], "mapped"), new byte[] {42});
        for (String strategy : List.of("rcu", "hazptr", "epoch", "checked")) {
            try (Fixture fixture = new Fixture(options -> ReclamationDomain.create(strategy, options))) {
                check(fixture.domain(), fixture.worker("reader"), path);
            } catch (Throwable failure) {
                failure.printStackTrace();
                System.exit(1);
            }
        }
    }

    private static void check(ReclamationDomain domain, Worker reader, Path path) throws Exception {
        List<MappedFile> files = List.of(MappedFile.open(path), MappedFile.open(path), MappedFile.open(path));
        Reloadable<MappedFile> current = Reloadable.of(domain, files.get(0), file -> file.arena().close());

        Thread.currentThread().interrupt();
        assertThrows(ClosedByInterruptException.class, () -> current.set(MappedFile.open(path)));
        assertEquals(42, (byte) current.read(file -> file.bytes().get(JAVA_BYTE, 0)));
        assertTrue(Thread.interrupted());

        Semaphore proceed = new Semaphore(0);
        Worker.Step<Byte> read = reader.submit(() -> current.read(file -> {
            proceed.acquire();
            return file.bytes().get(JAVA_BYTE, 0);
        }));
        eventually("the reader has the first file", proceed::hasQueuedThreads);
        current.set(files.get(1));
        assertFalse(current.close(BRIEFLY));
        assertRefused(() -> current.set(files.get(2)), "closed");
        proceed.release();
        assertEquals(42, (byte) read.join());

        current.close();
        files.forEach(file -> assertFalse(file.bytes().scope().isAlive(), "A file is still mapped"));
    }
}
