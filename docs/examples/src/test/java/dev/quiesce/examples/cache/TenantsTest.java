package dev.quiesce.examples.cache;

import static dev.quiesce.contract.Checks.BRIEFLY;
import static dev.quiesce.contract.Checks.assertAtMost;
import static dev.quiesce.contract.Checks.assertRefused;
import static dev.quiesce.contract.Eventually.PATIENCE;
import static dev.quiesce.contract.Eventually.eventually;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.ReclamationDomain;
import dev.quiesce.contract.Worker;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.rocksdb.Options;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;

/** The example on real databases: many tenants, a long export, idle expiry, an interrupt and a shutdown. */
@EnabledOnOs(value = OS.LINUX, architectures = "amd64")
class TenantsTest {
    private static final int MOST_OPEN = 4;
    private static final byte[] KEY = {1};

    private final ReclamationDomain domain = ReclamationDomain.create("rcu");
    private final Worker exporter = new Worker("exporter");
    private final Semaphore mayExport = new Semaphore(0);
    private final List<byte[]> exported = new ArrayList<>();

    @TempDir
    Path folder;

    private Tenants tenants;

    @AfterEach
    void close() throws InterruptedException {
        mayExport.release(2);
        exporter.close();
        assertTrue(tenants.shutDown(PATIENCE));
        domain.close();
    }

    private Worker.Step<Void> startExport(Duration idleTime) throws RocksDBException {
        tenants = new Tenants(domain, folder, MOST_OPEN, idleTime);
        tenants.put("big", KEY, KEY);
        tenants.put("big", new byte[] {2}, KEY);
        Worker.Step<Void> export = exporter.start(() -> tenants.export("big", (key, value) -> {
            mayExport.acquireUninterruptibly();
            exported.add(key);
        }));
        eventually("the export is under way", mayExport::hasQueuedThreads);
        return export;
    }

    @Test
    void tenantsComeAndGoBesideALongExport() throws RocksDBException {
        Worker.Step<Void> export = startExport(PATIENCE);
        for (int tenant = 0; tenant < 12; tenant++) {
            tenants.put("tenant-" + tenant, KEY, new byte[] {(byte) tenant});
            assertAtMost(MOST_OPEN, tenants.openCount(), "open databases");
        }
        for (int tenant = 0; tenant < 12; tenant++) {
            assertArrayEquals(new byte[] {(byte) tenant}, tenants.get("tenant-" + tenant, KEY));
        }
        assertArrayEquals(KEY, tenants.get("big", KEY));
        assertThrows(CompletionException.class, () -> tenants.get("../elsewhere", KEY));
        mayExport.release(2);
        export.join();
        assertEquals(2, exported.size());
    }

    @Test
    void idleDatabasesCloseButNotUnderAnExport() throws RocksDBException {
        Worker.Step<Void> export = startExport(BRIEFLY);
        tenants.put("small", KEY, KEY);
        eventually("the idle one closes", () -> tenants.openCount() == 1);
        assertArrayEquals(KEY, tenants.get("big", KEY));
        mayExport.release(2);
        export.join();
        eventually("the last one closes", () -> tenants.openCount() == 0);
        assertUnlocked("big");
    }

    @Test
    void shutdownThatTimesOutLeavesAnExportItsDatabaseUntilItIsInterrupted() throws Exception {
        Worker.Step<Void> export = startExport(PATIENCE);
        assertFalse(tenants.shutDown(BRIEFLY));
        assertRefused(() -> tenants.get("big", KEY), "closed");
        assertThrows(RocksDBException.class, () -> assertUnlocked("big"));
        exporter.thread().interrupt();
        mayExport.release();
        assertInstanceOf(
                InterruptedException.class,
                assertThrows(AssertionError.class, export::join).getCause());
        eventually("it closes", () -> tenants.openCount() == 0);
        assertUnlocked("big");
    }

    private void assertUnlocked(String tenant) throws RocksDBException {
        try (Options options = new Options();
                RocksDB database = RocksDB.open(options, folder.resolve(tenant).toString())) {
            assertArrayEquals(KEY, database.get(KEY));
        }
    }
}
