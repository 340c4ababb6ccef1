package dev.quiesce.stress.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.ReclamationDomain;
import dev.quiesce.Retained;
import dev.quiesce.cache.ResourceCache;
import dev.quiesce.contract.Registration;
import dev.quiesce.contract.Worker;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.rocksdb.Options;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;

/** Values that lock their files, that delete them, and that the kernel counts. */
@EnabledOnOs(
        value = OS.LINUX,
        architectures = {"amd64", "aarch64"})
class CacheOnRealPartsTest {
    @TempDir
    Path folder;

    /** A second open of a database fails on its lock, and a read of a closed one is a use after free. */
    @ParameterizedTest
    @ValueSource(strings = {"rcu", "qsbr", "hazptr", "epoch", "checked"})
    void sixteenThreadsShareRocksDatabasesThatComeAndGo(String strategy) throws Exception {
        RocksDB.loadLibrary();
        AtomicInteger opens = new AtomicInteger();
        try (Options options = new Options().setCreateIfMissing(true).setMaxFileOpeningThreads(1);
                ReclamationDomain domain = ReclamationDomain.create(strategy);
                ResourceCache<String, RocksDB> databases = ResourceCache.builder(
                                domain,
                                (String name) -> {
                                    opens.incrementAndGet();
                                    return RocksDB.open(
                                            options, folder.resolve(name).toString());
                                },
                                RocksDB::closeE)
                        .maximumOpen(2)
                        .build()) {
            onThreads(16, domain, thread -> databases.read("db0", db -> putAndGet(db, thread)));
            assertEquals(1, opens.get());
            assertThrows(
                    RocksDBException.class,
                    () -> RocksDB.open(options, folder.resolve("db0").toString()));

            databases.invalidateAll();
            onThreads(16, domain, thread -> {
                databases.read("db" + thread % 3, db -> putAndGet(db, thread));
                if (thread % 8 == 0) {
                    databases.invalidate("db" + thread % 3);
                }
                try (Retained<RocksDB> first = databases.retain("db0")) {
                    assertArrayEquals(bytes(thread), first.get().get(bytes(thread)));
                }
            });
            assertTrue(opens.get() > 3);
        }
        OpenFiles.assertNoneUnder(folder);
    }

    private static Void putAndGet(RocksDB db, int number) throws RocksDBException {
        db.put(bytes(number), bytes(number));
        assertArrayEquals(bytes(number), db.get(bytes(number)));
        return null;
    }

    private static byte[] bytes(int number) {
        return Integer.toString(number).getBytes(UTF_8);
    }

    @ParameterizedTest
    @ValueSource(strings = {"rcu", "qsbr", "hazptr", "epoch", "checked"})
    void disposerThatDeletesItsKeysFileNeverDeletesALiveOne(String strategy) throws IOException {
        try (ReclamationDomain domain = ReclamationDomain.create(strategy);
                ResourceCache<Integer, Path> files = ResourceCache.builder(
                                domain,
                                (Integer key) -> Files.writeString(folder.resolve("file" + key), "text " + key),
                                Files::delete)
                        .maximumSize(2)
                        .build()) {
            onThreads(4, domain, thread -> {
                Random random = new Random(thread);
                for (int read = 0; read < 50; read++) {
                    int key = random.nextInt(4);
                    assertEquals("text " + key, files.read(key, Files::readString));
                }
            });
        }
        assertEquals(0, folder.toFile().list().length);
    }

    @Test
    void twentyThousandFilesAreReadUnderADescriptorLimitOf256() throws Exception {
        ChildJvm child = new ChildJvm(folder).with("-XX:TieredStopAtLevel=1").withDescriptorLimit(256);
        assertEquals("", child.start(ManyFiles.class).output());
    }

    static final class ManyFiles {
        private static final int FILES = 20_000;
        private static final int THREADS = 4;

        private ManyFiles() {}

        public static void main(String[] args) throws IOException {
            for (int file = 0; file < FILES; file++) {
                try (RandomAccessFile created = new RandomAccessFile("file" + file, "rw")) {
                    created.setLength(file);
                }
            }
            assertThrows(FileNotFoundException.class, ManyFiles::open256, "The limit should be in force");
            for (String strategy : List.of("rcu", "qsbr", "hazptr", "epoch")) {
                readAll(strategy);
                OpenFiles.descriptorsUnder(Path.of(""))
                        .forEach(left -> assertTrue(left.endsWith("output"), left::toString));
            }
        }

        private static void open256() throws IOException {
            List<RandomAccessFile> open = new ArrayList<>();
            try {
                while (open.size() < 256) {
                    open.add(new RandomAccessFile("file0", "r"));
                }
            } finally {
                for (RandomAccessFile file : open) {
                    file.close();
                }
            }
        }

        private static void readAll(String strategy) {
            try (ReclamationDomain domain = ReclamationDomain.create(strategy);
                    ResourceCache<Integer, RandomAccessFile> files = ResourceCache.builder(
                                    domain,
                                    (Integer file) -> new RandomAccessFile("file" + file, "r"),
                                    RandomAccessFile::close)
                            .maximumSize(64)
                            .maximumOpen(128)
                            .build()) {
                onThreads(THREADS, domain, thread -> {
                    for (int file = thread; file < FILES; file += THREADS) {
                        assertEquals(file, files.read(file, RandomAccessFile::length));
                    }
                });
            }
        }
    }

    private interface Job {
        void run(int thread) throws Exception;
    }

    private static void onThreads(int count, ReclamationDomain domain, Job job) {
        List<Worker> workers = IntStream.range(0, count)
                .mapToObj(n -> new Worker("query-" + n))
                .toList();
        try {
            IntStream.range(0, count)
                    .mapToObj(thread -> workers.get(thread).start(() -> {
                        try (Registration registration = Registration.of(domain)) {
                            job.run(thread);
                        }
                    }))
                    .toList()
                    .forEach(Worker.Step::join);
        } finally {
            workers.forEach(Worker::close);
        }
    }
}
