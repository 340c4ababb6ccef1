package dev.quiesce.snapshot;

import static dev.quiesce.contract.Eventually.await;
import static dev.quiesce.contract.Eventually.eventually;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeFalse;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.contract.Resource;
import dev.quiesce.contract.VirtualThreads;
import dev.quiesce.contract.Worker;
import dev.quiesce.engine.fence.Fences;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@SuppressWarnings("MustBeClosedChecker") // These tests leak, share and reorder guards on purpose.
class CacheReleaseTest {
    private static final String TIMER = "quiesce-timer";

    private final Resource first = new Resource();
    private final Storage<Resource> storage = new Storage<>(
            first, Resource::close, null, DomainOptions.defaults().withStallWarning(Duration.ofMillis(1)));

    @AfterEach
    void closeStorage() {
        storage.close();
    }

    private static ThreadFactory threads(boolean virtual) {
        return virtual ? VirtualThreads.factory() : Thread::new;
    }

    @Test
    void deadThreadsCacheIsReleasedByTheNextUpdateWithoutAWarning() {
        try (CapturedLog log = new CapturedLog()) {
            try (Worker reader = new Worker("reader")) {
                reader.run(() -> StorageTest.read(storage));
            }
            storage.update(new Resource());
            first.assertDisposedOnce();
            assertEquals(0, log.count("died"));
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void threadThatDiesInsideAGuardIsReleasedWithAWarning(boolean virtual) {
        try (CapturedLog log = new CapturedLog()) {
            try (Worker reader = new Worker("careless", threads(virtual))) {
                reader.run(storage::load);
            }
            storage.update(new Resource());
            first.assertDisposedOnce();
            assertEquals(1, log.count("careless died"));
        }
    }

    @Test
    void threadThatDiesInsideAGuardAfterCloseIsReleasedWithNoFurtherCall() {
        try (CapturedLog log = new CapturedLog()) {
            try (Worker reader = new Worker("careless")) {
                reader.run(storage::load);
                storage.close();
                first.use();
            }
            first.awaitDisposal();
            assertEquals(1, log.count("careless died"));
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void threadThatDiesIdleAfterTheLastUpdateIsReleasedWithNoFurtherCall(boolean insideAtUpdate) {
        assumeFalse(Fences.SWEEPS_HAVE_BARRIER);
        try (Worker reader = new Worker("reader")) {
            SnapshotGuard<Resource> guard = reader.call(storage::load);
            if (!insideAtUpdate) {
                reader.run(guard::close);
            }
            storage.update(new Resource());
            reader.run(guard::close);
            eventually("the sweeps give way to the patrol", storage::isOnlyPatrolled);
            first.use();
        }
        first.awaitDisposal();
        eventually("the patrol ends", () -> !isAlive(TIMER));
    }

    @Test
    void storageDroppedUnclosedIsNotKeptForTheSakeOfAnIdleThread() {
        assumeFalse(Fences.SWEEPS_HAVE_BARRIER);
        try (Worker idle = new Worker("idle")) {
            WeakReference<Storage<String>> dropped = dropOnceItIsPatrolled(idle);
            eventually("the storage is collected and the patrol ends", () -> {
                System.gc();
                return dropped.refersTo(null) && !isAlive(TIMER);
            });
        }
    }

    private static WeakReference<Storage<String>> dropOnceItIsPatrolled(Worker idle) {
        Storage<String> strings = new Storage<>("a");
        idle.run(() -> StorageTest.read(strings));
        strings.update("b");
        eventually("the patrol takes over", strings::isOnlyPatrolled);
        return new WeakReference<>(strings);
    }

    @Test
    void idleThreadsStaleCacheIsEvictedWhereSweepsHaveABarrier() {
        assumeTrue(Fences.SWEEPS_HAVE_BARRIER);
        try (Worker idle = new Worker("idle")) {
            idle.run(() -> StorageTest.read(storage));
            storage.update(new Resource());
            first.awaitDisposal();
            idle.run(() -> StorageTest.read(storage).use());
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void leakedGuardKeepsItsValueAndGetsOneWarningWithItsThreadAndStack(boolean virtual) {
        try (CapturedLog log = new CapturedLog();
                Worker leaker = new Worker("leaker", threads(virtual));
                Worker later = new Worker("latecomer")) {
            SnapshotGuard<Resource> leaked = leaker.call(storage::load);
            storage.update(new Resource());
            eventually("the leak is reported", () -> log.count("Worker.takeSteps") > 0);

            // A second leak's warning shows that later sweeps have passed over the first.
            SnapshotGuard<Resource> alsoLeaked = later.call(storage::load);
            storage.close();
            eventually("the second is reported", () -> log.count("thread latecomer has held up") > 0);
            assertEquals(1, log.count("thread leaker has held up"));
            first.use();

            later.run(alsoLeaked::close);
            leaker.run(leaked::close);
            first.assertDisposedOnce();
        }
    }

    @Test
    void virtualThreadNestsButKeepsNoCache() {
        try (Worker reader = new Worker("virtual", VirtualThreads.factory())) {
            reader.run(() -> {
                try (SnapshotGuard<Resource> outer = storage.load()) {
                    storage.update(new Resource());
                    LockSupport.parkNanos(1);
                    assertSame(first, StorageTest.read(storage));
                    first.use();
                }
                first.assertDisposedOnce();
            });
        }
    }

    @Test
    void idleVirtualThreadHoldsUpNeitherUpdateNorClose() {
        Resource second = new Resource();
        try (Worker reader = new Worker("virtual", VirtualThreads.factory())) {
            reader.run(() -> StorageTest.read(storage));
            storage.update(second);
            assertSame(Thread.currentThread(), first.disposedBy());

            assertSame(second, reader.call(() -> StorageTest.read(storage)));
            storage.close();
            assertSame(Thread.currentThread(), second.disposedBy());
        }
    }

    @Test
    void valueReplacedAsAVirtualThreadLeavesIsDisposedByOneOfThem() {
        try (Worker reader = new Worker("virtual", VirtualThreads.factory())) {
            for (int round = 0; round < 1_000; round++) {
                AtomicInteger arrivals = new AtomicInteger();
                Worker.Step<Resource> read = reader.submit(() -> {
                    try (SnapshotGuard<Resource> guard = storage.load()) {
                        meetAndSetOffAtRandom(arrivals);
                        guard.get().use();
                        return guard.get();
                    }
                });
                meetAndSetOffAtRandom(arrivals);
                storage.update(new Resource());
                read.join().assertDisposedOnce();
            }
        }
    }

    private static void meetAndSetOffAtRandom(AtomicInteger arrivals) {
        arrivals.incrementAndGet();
        while (arrivals.get() < 2 && !Thread.currentThread().isInterrupted()) {
            Thread.onSpinWait();
        }
        for (int spins = ThreadLocalRandom.current().nextInt(64); spins > 0; spins--) {
            Thread.onSpinWait();
        }
    }

    @Test
    void virtualThreadThatHasLeftIsNotRemembered() {
        WeakReference<Thread> thread = readOnVirtualThread();
        eventually("the thread is collected", () -> {
            System.gc();
            return thread.get() == null;
        });
    }

    private WeakReference<Thread> readOnVirtualThread() {
        try (Worker reader = new Worker("virtual", VirtualThreads.factory())) {
            reader.run(() -> StorageTest.read(storage));
            return new WeakReference<>(reader.thread());
        }
    }

    @Test
    void virtualThreadsParkedInsideGuardsPinNoCarrier() throws InterruptedException {
        ThreadFactory factory = VirtualThreads.factory();
        CountDownLatch inside = new CountDownLatch(1_000);
        CountDownLatch leave = new CountDownLatch(1);
        List<Thread> readers = Stream.generate(() -> factory.newThread(() -> {
                    try (SnapshotGuard<Resource> guard = storage.load()) {
                        inside.countDown();
                        await(leave);
                    }
                }))
                .limit(inside.getCount())
                .toList();
        try (CapturedLog ignoredStallWarnings = new CapturedLog()) {
            readers.forEach(Thread::start);
            await(inside);
            storage.update(new Resource());
            first.use();
            leave.countDown();
            for (Thread reader : readers) {
                reader.join();
            }
        }
        first.assertDisposedOnce();
    }

    @Test
    void backgroundThreadEndsWhenNothingIsStale() {
        Storage<String> strings = new Storage<>("a");
        try (SnapshotGuard<String> guard = strings.load()) {
            strings.close();
            assertTrue(isAlive(TIMER));
        }
        eventually("the background thread ends", () -> !isAlive(TIMER));
    }

    private static boolean isAlive(String daemon) {
        return Thread.getAllStackTraces().keySet().stream()
                .anyMatch(thread -> thread.isDaemon() && thread.getName().equals(daemon));
    }
}
