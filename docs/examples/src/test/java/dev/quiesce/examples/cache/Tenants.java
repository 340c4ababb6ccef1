package dev.quiesce.examples.cache;

import dev.quiesce.ReclamationDomain;
import dev.quiesce.cache.ResourceCache;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.regex.Pattern;
import org.rocksdb.Options;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;

/**
 * A RocksDB database for each of many tenants, of which only a few are open at once. A database locks its folder, so a
 * second open would fail, and to use one that has been closed crashes the JVM.
 */
final class Tenants {
    private static final Pattern NAME = Pattern.compile("[a-z0-9-]{1,64}");

    private final Path folder;
    private final Options options;

    /** Receives the rows of an export, and may be slow. */
    interface Sink {
        void accept(byte[] key, byte[] value) throws IOException;
    }

    // snippet: tenants
    private final ResourceCache<String, RocksDB> databases;

    Tenants(ReclamationDomain domain, Path folder, int mostOpen, Duration idleTime) {
        RocksDB.loadLibrary();
        this.folder = folder;
        this.options = new Options().setCreateIfMissing(true).setMaxFileOpeningThreads(1);
        this.databases = ResourceCache.builder(domain, this::open, RocksDB::closeE)
                .maximumSize(mostOpen / 2)
                .maximumOpen(mostOpen)
                .expireAfterAccess(idleTime)
                .build();
    }

    byte[] get(String tenant, byte[] key) throws RocksDBException {
        return databases.read(tenant, database -> database.get(key));
    }

    /** However long this takes, the tenant is served from the same open database, and no other tenant is held up. */
    void export(String tenant, Sink sink) throws RocksDBException, IOException, InterruptedException {
        try (var held = databases.retain(tenant);
                RocksIterator rows = held.get().newIterator()) {
            for (rows.seekToFirst(); rows.isValid(); rows.next()) {
                if (Thread.interrupted()) {
                    throw new InterruptedException();
                }
                sink.accept(rows.key(), rows.value());
            }
            rows.status();
        }
    }

    /** Returns false if an export outlasts the time-out. Its database then closes when it ends. */
    boolean shutDown(Duration timeout) throws InterruptedException {
        var unused = databases.closeAsync().thenRun(options::close); // The options must outlive every database.
        return databases.close(timeout);
    }
    // end snippet

    void put(String tenant, byte[] key, byte[] value) throws RocksDBException {
        databases.read(tenant, database -> {
            database.put(key, value);
            return null;
        });
    }

    int openCount() {
        return databases.openCount();
    }

    private RocksDB open(String tenant) throws RocksDBException {
        if (!NAME.matcher(tenant).matches()) {
            throw new IllegalArgumentException("A tenant's name must match " + NAME);
        }
        return RocksDB.open(options, folder.resolve(tenant).toString());
    }
}
