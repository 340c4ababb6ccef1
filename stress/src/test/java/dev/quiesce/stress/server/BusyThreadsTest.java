package dev.quiesce.stress.server;

import static dev.quiesce.contract.Checks.assertMentions;
import static dev.quiesce.contract.Eventually.await;
import static dev.quiesce.contract.Eventually.eventually;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.Reloadable;
import dev.quiesce.contract.Resource;
import dev.quiesce.contract.Worker;
import dev.quiesce.snapshot.SnapshotGuard;
import dev.quiesce.snapshot.Storage;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** With no flag, a thread that has read and is now busy with something else neither crashes nor holds up a writer. */
class BusyThreadsTest {
    private static final int JDK = Runtime.version().feature();

    @TempDir
    Path directory;

    @Test
    void theJvmSurvivesWritesSweepsAndStallReportsWhileReadersUnloadClasses() throws Exception {
        assumeTrue(JDK >= 21, "Only from JDK 21 can asking for a stack crash the JVM");
        String output = new ChildJvm(directory)
                .with("-XX:-CreateCoredumpOnCrash", "-Xmx64m")
                .start(Unloading.class, System.getProperty("stress.unloadingSeconds", "6"))
                .output();
        assertMentions(output, "has been held up", "Throwaway.descend");
    }

    @Test
    void aRetireDoesNotWaitForALoopThatNeverPollsForASafepoint() throws Exception {
        ChildJvm child = new ChildJvm(directory)
                .with("-XX:+UseSerialGC", "-Xmn256m", "-Xbatch")
                // HotSpot's own housekeeping would wait for the loop too.
                .with("-XX:+UnlockDiagnosticVMOptions", "-XX:GuaranteedSafepointInterval=0");
        assertEquals("", child.start(CountedLoop.class).output());
    }

    @Test
    void aStorageTakesAnIdleThreadsSnapshotFromJdk21() throws Exception {
        assumeTrue(JDK >= 21 && "amd64".equals(System.getProperty("os.arch")));
        String output = new ChildJvm(directory)
                .with("-Xlog:safepoint,handshake")
                .start(IdleReader.class)
                .output();
        assertMentions(output, "CloseScopedMemory");
        assertFalse(output.contains("ThreadDump") || output.contains("GetStackTrace"), output);
    }

    static final class Unloading {
        private static final int READS_IN_A_BURST = 66_000;
        private static volatile boolean done;

        public static void main(String[] args) throws IOException {
            long end = System.nanoTime() + TimeUnit.SECONDS.toNanos(Long.parseLong(args[0]));
            DomainOptions impatient = DomainOptions.defaults().withStallWarning(Duration.ofNanos(1));
            byte[] classFile = classFileOf(Throwaway.class);
            try (ReclamationDomain domain = ReclamationDomain.create("rcu", impatient);
                    Reloadable<Resource> value = Reloadable.of(domain, new Resource());
                    Storage<Resource> storage = new Storage<>(new Resource())) {
                List<Worker.Step<Void>> readers = Stream.of(false, false, true)
                        .map(stalls -> new Worker("reader").start(() -> read(value, storage, classFile, stalls)))
                        .toList();
                while (System.nanoTime() < end) {
                    value.set(new Resource());
                    storage.update(new Resource());
                    domain.reclaim();
                    LockSupport.parkNanos(100_000);
                }
                done = true;
                readers.forEach(Worker.Step::join);
            }
        }

        private static void read(
                Reloadable<Resource> value, Storage<Resource> storage, byte[] classFile, boolean stalls)
                throws Exception {
            while (!done) {
                for (int read = 0; read < READS_IN_A_BURST; read++) {
                    value.read(resource -> resource);
                }
                try (SnapshotGuard<Resource> guard = storage.load()) {
                    guard.get().use();
                }
                if (stalls) {
                    value.read(resource -> runThrowaway(classFile, TimeUnit.MILLISECONDS.toNanos(50)));
                } else {
                    runThrowaway(classFile, TimeUnit.MICROSECONDS.toNanos(500));
                }
                System.gc();
            }
        }

        private static Object runThrowaway(byte[] classFile, long nanos) throws ReflectiveOperationException {
            Class<?> type = new ClassLoader(null) {
                final Class<?> defined = defineClass(null, classFile, 0, classFile.length);
            }.defined;
            return type.getMethod("descend", int.class, long.class).invoke(null, 200, nanos);
        }

        private static byte[] classFileOf(Class<?> type) throws IOException {
            try (InputStream file =
                    type.getResourceAsStream("/" + type.getName().replace('.', '/') + ".class")) {
                return file.readAllBytes();
            }
        }
    }

    /** Runs in a loader of its own, which is garbage as soon as it returns. */
    public static final class Throwaway {
        public static int descend(int frames, long nanos) {
            if (frames > 0) {
                return 1 + descend(frames - 1, nanos);
            }
            for (long start = System.nanoTime(); System.nanoTime() - start < nanos; ) {
                Thread.onSpinWait();
            }
            return 0;
        }
    }

    static final class CountedLoop {
        private static final int READS = 70_000;

        /** Some seconds' worth: thousands of times what the writes take. */
        private static final int LONG_LOOP = 1_000_000_000;

        private static final DomainOptions EAGER =
                DomainOptions.defaults().withBackgroundReclaim(false).withReclaimThreshold(0);
        private static final AtomicReference<Resource> SOURCE = new AtomicReference<>(new Resource());
        private static volatile long result;

        public static void main(String[] args) {
            List<ReclamationDomain> domains = Stream.of("rcu", "epoch", "hazptr")
                    .map(strategy -> ReclamationDomain.create(strategy, EAGER))
                    .toList();
            Worker reader = new Worker("reader");
            // The first round compiles the loop and loads every class, either of which may stop all threads.
            for (int iterations : new int[] {1_000, LONG_LOOP}) {
                CountDownLatch looping = new CountDownLatch(1);
                reader.start(() -> readThenLoop(domains, looping, iterations));
                await(looping);
                LockSupport.parkNanos(50_000_000); // Being early could only let a wait go unseen.
                for (ReclamationDomain domain : domains) {
                    Resource old = SOURCE.getAndSet(new Resource());
                    domain.retire(old);
                    old.assertDisposedOnce();
                }
            }
            assertEquals(0, result, "the writes returned only once the loop had");
        }

        private static void readThenLoop(List<ReclamationDomain> domains, CountDownLatch looping, int iterations) {
            for (int read = 0; read < READS; read++) {
                for (ReclamationDomain domain : domains) {
                    try (Guard guard = domain.enter()) {
                        guard.protect(SOURCE);
                    }
                }
                result = loop(100);
            }
            result = 0;
            looping.countDown();
            result = loop(iterations);
        }

        private static long loop(int iterations) {
            long hash = 1;
            for (int index = 0; index < iterations; index++) {
                hash = (hash ^ (hash >>> 7)) * 31 + index;
            }
            return hash | 1;
        }
    }

    static final class IdleReader {
        public static void main(String[] args) {
            Resource first = new Resource();
            try (Storage<Resource> storage = new Storage<>(first);
                    Worker idle = new Worker("idle")) {
                idle.run(() -> {
                    try (SnapshotGuard<Resource> guard = storage.load()) {
                        guard.get().use();
                    }
                });
                storage.update(new Resource());
                eventually("the idle thread's snapshot is disposed", first::isDisposed);
            }
        }
    }
}
